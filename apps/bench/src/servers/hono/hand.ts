import { createAdaptorServer } from '@hono/node-server'
import { Hono } from 'hono'
import { a, b, request } from '../../request/hand.ts'
import { useSingletons } from '../../request/services.ts'

const app = new Hono()
app.get('/scoped', async (context) => context.json(await request()))
app.get('/singletons', (context) => context.json(useSingletons(a, b)))

export default createAdaptorServer(app)
