// The Node loader: node --import @wireup/transform/register app.ts
import Module from 'node:module'
import { isMainThread, MessageChannel, parentPort } from 'node:worker_threads'
import { announce } from './loader/announce.ts'
import { load, resolve } from './loader/import-hooks.ts'
import { programFormat } from './loader/load-file.ts'
import { hookRequire } from './loader/require-hooks.ts'

// Node repeats `--require` on the thread that runs asynchronous hooks, the one worker without a parent.
if (isMainThread || parentPort) {
  process.setSourceMapsEnabled(true)
  hookRequire(hasSoundSyncHooks())
  hookImport()
  // @fastify/autoload refuses TypeScript unless Node, a loader that it knows of, or this says that it can be loaded.
  if (!process.features.typescript) process.env.FASTIFY_AUTOLOAD_TYPESCRIPT ??= '1'
}

function hookImport(): void {
  if (hasSoundSyncHooks()) {
    Module.registerHooks({ resolve, load })
    return
  }
  const { port1, port2 } = new MessageChannel()
  port1.on('message', announce).unref()
  const data = { mainThread: port2, programFormat }
  Module.register('./loader/import-hooks.js', import.meta.url, { data, transferList: [port2] })
}

/** Before Node 22.23, 24.12 and 25.1, synchronous hooks give imported CommonJS packages a partly built `require`. */
function hasSoundSyncHooks(): boolean {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number)
  const firstSoundMinor: Record<number, number> = { 22: 23, 24: 12, 25: 1 }
  return major > 25 || minor >= (firstSoundMinor[major] ?? Infinity)
}
