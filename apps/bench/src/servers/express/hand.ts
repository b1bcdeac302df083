import { createServer } from 'node:http'
import express from 'express'
import { a, b, request } from '../../request/hand.ts'
import { useSingletons } from '../../request/services.ts'

const app = express()
app.get('/scoped', async (_request, response) => void response.json(await request()))
app.get('/singletons', (_request, response) => void response.json(useSingletons(a, b)))

export default createServer(app)
