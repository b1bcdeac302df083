import { createServer } from 'node:http'
import express from 'express'
import { a, b, request, transaction } from '../../request/hand.ts'
import { useSingletons } from '../../request/services.ts'

const app = express()
app.get('/singletons', async (_request, response) => void response.json(useSingletons(a, b)))
app.get('/scoped', async (_request, response) => void response.json(await request()))
app.get('/transaction', async (_request, response) => void response.json(await transaction()))

export default createServer(app)
