import { createServer } from 'node:http'
import express from 'express'
import { a, b } from '../../request/hand.ts'
import { ambientScope, inScope } from '../../request/hand-scope.ts'
import { useSingletons } from '../../request/services.ts'

const app = express()
app.use((_request, response, next) => inScope(response, next))
app.get('/scoped', async (_request, response) => void response.json(await ambientScope().use()))
app.get('/singletons', (_request, response) => void response.json(useSingletons(a, b)))

export default createServer(app)
