import Fastify from 'fastify'
import { ambientScope, asItIs, inScope } from '../../request/hand-scope.ts'

const app = Fastify()
app.addHook('onRequest', (_request, reply, done) => inScope(reply.raw, done))
app.get('/singletons', () => ambientScope().singletons(asItIs))
app.get('/scoped', () => ambientScope().scoped(asItIs))
app.get('/transaction', () => ambientScope().transaction(asItIs))

await app.ready()
export default app.server
