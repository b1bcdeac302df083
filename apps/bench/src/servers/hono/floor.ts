import { createAdaptorServer, type HttpBindings } from '@hono/node-server'
import { Hono } from 'hono'
import { ambientScope, inScope } from '../../request/hand-scope.ts'

const app = new Hono<{ Bindings: HttpBindings }>()
app.use((context, next) => inScope(context.env.outgoing, next))
app.get('/singletons', (context) => ambientScope().singletons((body) => context.json(body)))
app.get('/scoped', (context) => ambientScope().scoped((body) => context.json(body)))
app.get('/transaction', (context) => ambientScope().transaction((body) => context.json(body)))

export default createAdaptorServer(app)
