import { createRequire } from 'node:module'
import { afterAll, expect } from 'vitest'
import type { Driver } from './driver.ts'
import { conformance } from './suite.ts'

/**
 * Runs the suite under OpenTelemetry's instrumentations for Node's server, Express and Fastify. They patch the whole
 * process, so give it a test file of its own.
 *
 * @param expected Spans that must have been seen by the end, to show that the instrumentation was at work.
 * @param expresses The copies of Express to instrument. It finds only the one that is installed as `express`.
 */
export async function conformanceWhenTraced(
  drivers: Driver[],
  expected: RegExp[],
  expresses: object[] = [],
): Promise<void> {
  const { FastifyOtelInstrumentation } = await import('@fastify/otel')
  const { context, trace } = await import('@opentelemetry/api')
  const { AsyncLocalStorageContextManager } = await import('@opentelemetry/context-async-hooks')
  const { registerInstrumentations } = await import('@opentelemetry/instrumentation')
  const { ExpressInstrumentation } = await import('@opentelemetry/instrumentation-express')
  const { HttpInstrumentation } = await import('@opentelemetry/instrumentation-http')
  const { TracerProvider } = await import('@opentelemetry/sdk-trace')

  const spans = new Set<string>()
  const done = async (): Promise<void> => {}
  const onEnd = ({ name }: { name: string }): void => void spans.add(name)
  const spanProcessors = [{ onStart() {}, onEnd, forceFlush: done, shutdown: done }]
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable())
  trace.setGlobalTracerProvider(new TracerProvider({ spanProcessors }))
  const forExpress = new ExpressInstrumentation()
  const forFastify = new FastifyOtelInstrumentation({ registerOnInitialization: true })
  const forHttp = new HttpInstrumentation({ disableOutgoingRequestInstrumentation: true })
  registerInstrumentations({ instrumentations: [forHttp, forExpress, forFastify] })
  // A module is patched when it is required.
  createRequire(import.meta.url)('http')
  for (const express of expresses) forExpress.getModuleDefinitions()[0]?.patch?.(express)

  for (const driver of drivers) conformance({ ...driver, name: `${driver.name}, under OpenTelemetry` })
  afterAll(() =>
    expect([...spans]).toEqual(expect.arrayContaining(expected.map((name) => expect.stringMatching(name)))),
  )
}
