import Fastify from 'fastify'
import { a, b } from '../../request/hand.ts'
import { ambientScope, inScope } from '../../request/hand-scope.ts'
import { useSingletons } from '../../request/services.ts'

const app = Fastify()
app.addHook('onRequest', (_request, reply, done) => inScope(reply.raw, done))
app.get('/scoped', () => ambientScope().use())
app.get('/singletons', () => useSingletons(a, b))

await app.ready()
export default app.server
