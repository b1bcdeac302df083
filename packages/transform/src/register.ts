// The Node loader: node --import @wireup/transform/register app.ts
import Module from 'node:module'
import { MessageChannel } from 'node:worker_threads'
import { announce } from './loader/announce.ts'
import { load, resolve } from './loader/import-hooks.ts'
import { hookRequire } from './loader/require-hooks.ts'

process.setSourceMapsEnabled(true)
hookRequire()
if (typeof Module.registerHooks === 'function') {
  Module.registerHooks({ resolve, load })
} else {
  const { port1, port2 } = new MessageChannel()
  port1.on('message', announce).unref()
  Module.register('./loader/import-hooks.js', import.meta.url, { data: port2, transferList: [port2] })
}
