import Fastify from 'fastify'
import { a, b, request, transaction } from '../../request/hand.ts'
import { useSingletons } from '../../request/services.ts'

const app = Fastify()
app.get('/singletons', async () => useSingletons(a, b))
app.get('/scoped', () => request())
app.get('/transaction', () => transaction())

await app.ready()
export default app.server
