import { createAdaptorServer, type HttpBindings } from '@hono/node-server'
import { Hono } from 'hono'
import { a, b } from '../../request/hand.ts'
import { ambientScope, inScope } from '../../request/hand-scope.ts'
import { useSingletons } from '../../request/services.ts'

const app = new Hono<{ Bindings: HttpBindings }>()
app.use((context, next) => inScope(context.env.outgoing, next))
app.get('/scoped', async (context) => context.json(await ambientScope().use()))
app.get('/singletons', (context) => context.json(useSingletons(a, b)))

export default createAdaptorServer(app)
