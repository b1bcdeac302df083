import { createAdaptorServer } from '@hono/node-server'
import { Hono } from 'hono'
import { a, b, request, transaction } from '../../request/hand.ts'
import { useSingletons } from '../../request/services.ts'

const app = new Hono()
app.get('/singletons', async (context) => context.json(useSingletons(a, b)))
app.get('/scoped', async (context) => context.json(await request()))
app.get('/transaction', async (context) => context.json(await transaction()))

export default createAdaptorServer(app)
