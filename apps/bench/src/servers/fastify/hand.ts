import Fastify from 'fastify'
import { a, b, request } from '../../request/hand.ts'
import { useSingletons } from '../../request/services.ts'

const app = Fastify()
app.get('/scoped', () => request())
app.get('/singletons', () => useSingletons(a, b))

await app.ready()
export default app.server
