import Fastify from 'fastify'
import { request } from '../../request/inferdi.ts'

const app = Fastify()
app.get('/scoped', () => request())

await app.ready()
export default app.server
