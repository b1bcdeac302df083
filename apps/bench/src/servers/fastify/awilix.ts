import { fastifyAwilixPlugin } from '@fastify/awilix'
import Fastify from 'fastify'
import { container, use } from '../../request/awilix.ts'
import { useSingletons } from '../../request/services.ts'

const app = Fastify()
app.register(fastifyAwilixPlugin, { container })
app.get('/scoped', (request) => use(request.diScope))
app.get('/singletons', () => useSingletons(container.resolve('a'), container.resolve('b')))

await app.ready()
export default app.server
