import { fastifyAwilixPlugin } from '@fastify/awilix'
import Fastify from 'fastify'
import { container, use } from '../../request/awilix.ts'

const app = Fastify()
app.register(fastifyAwilixPlugin, { container })
app.get('/scoped', (request) => use(request.diScope))

await app.ready()
export default app.server
