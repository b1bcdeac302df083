import { createRequire } from 'node:module'
import { conformanceWhenTraced } from '@wireup/conformance'
import { drivers } from './fixtures/driver.ts'

// The copy that Nest's platform has loaded.
const express = createRequire(import.meta.url)('express')

await conformanceWhenTraced(drivers, [/^handler - /, /^request handler/], [express])
