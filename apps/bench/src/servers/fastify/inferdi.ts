import Fastify from 'fastify'
import { container, request } from '../../request/inferdi.ts'
import { useSingletons } from '../../request/services.ts'

const app = Fastify()
app.get('/scoped', () => request())
app.get('/singletons', () => useSingletons(container.get('a'), container.get('b')))

await app.ready()
export default app.server
