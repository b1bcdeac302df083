// Stops a run in which the threshold has not been changed, as it would pass and prove nothing.
import { expect, vi } from 'vitest'
import { createContainer, factory } from '../../packages/core/dist/index.js'

class Service {}

const container = createContainer({ injectables: [factory(Service, { deps: [], lifetime: 'transient' })] })
const scope = container.openScope()
const construct = vi.fn(Reflect.construct)
const isAlways = process.env.COMPILES === 'always'

vi.stubGlobal('Function', new Proxy(Function, { construct }))
for (let uses = 0; uses < (isAlways ? 1 : 100); uses++) scope.get(Service)
vi.unstubAllGlobals()
await scope.close()
await container.close()

expect(construct).toHaveBeenCalledTimes(isAlways ? 1 : 0)
