import { createServer } from 'node:http'
import express from 'express'
import { ambientScope, inScope } from '../../request/hand-scope.ts'

const app = express()
app.use((_request, response, next) => inScope(response, next))
app.get('/singletons', (_request, response) => ambientScope().singletons((body) => void response.json(body)))
app.get('/scoped', (_request, response) => ambientScope().scoped((body) => void response.json(body)))
app.get('/transaction', (_request, response) =>
  ambientScope().transaction((body) => void response.json(body)),
)

export default createServer(app)
