// The Node loader: node --import @wireup/transform/register app.ts
import Module from 'node:module'
import { load, resolve } from './loader/import-hooks.ts'
import { hookRequire } from './loader/require-hooks.ts'

process.setSourceMapsEnabled(true)
hookRequire()
if (typeof Module.registerHooks === 'function') Module.registerHooks({ resolve, load })
else Module.register('./loader/import-hooks.js', import.meta.url)
