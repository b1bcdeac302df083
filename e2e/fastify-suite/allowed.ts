/** The files that are not run, by the start of their path. */
export const LEFT_OUT: Record<string, string> = {
  'build/': "They check Fastify's generated files, and create no app.",
  'bundler/': 'They need a bundler, and bundle a Fastify of their own.',
  'scripts/': "They test a script that asks GitHub about Fastify's ecosystem.",
  'same-shape.test.js':
    'Its assertion fails without any plugin, unnoticed. With a scope on the request, printing the difference takes minutes.',
  'listen.1.test.js': 'It listens on every network interface, and our tests stay on loopback.',
  'custom-http-server.test.js': 'It listens on every network interface.',
  'internals/server.test.js': 'It listens on every network interface.',
}

/** From a reason to the tests that fail for it, each by its file and the start of its name. */
type Failures = Record<string, [file: string, test: string][]>

const WITH_THE_PLUGIN: Failures = {
  'It counts, names or times plugins and hooks, so it fails with any plugin that adds hooks: see `--mode control`.':
    [
      ['hooks.on-ready.test.js', 'onReady does not call done'],
      ['hooks.test.js', 'onRequest hook should support encapsulation / 2'],
      ['plugin.2.test.js', 'set the plugin name based on the plugin displayName symbol'],
      ['plugin.2.test.js', 'plugin name will change when using no encapsulation'],
      ['plugin.4.test.js', 'hasPlugin returns true when using no encapsulation'],
      ['pretty-print.test.js', 'pretty print - empty plugins'],
      ['pretty-print.test.js', 'pretty print - includeMeta, includeHooks'],
    ],
}

const WITH_A_TRANSACTION: Failures = {
  'It expects a 200 from a request that fails before its commit. That is rolled back, and so answered with a 500.':
    [
      ['async-await.test.js', 'customErrorHandler only called if reply not already sent'],
      ['content-parser.test.js', 'non-Error thrown from content parser is properly handled'],
      ['handler-timeout.test.js', 'handlerTimeout does not send its response once the reply is hijacked'],
      ['logger/log-controller.test.js', 'promiseRejectedAfterSent is called'],
      ['logger/log-controller.test.js', 'headStreamError is called when a node stream errors'],
      ['logger/logging.test.js', 'should not log the error if error handler is defined'],
      ['route.7.test.js', "HEAD route should handle stream.on('error')"],
      ['skip-reply-send.test.js', 'skip automatic reply.send() with reply.hijack and an error'],
    ],
  "It allows no log line in pino's form, and Wireup logs its rolled-back request so unless there is an `onError`.":
    [['logger/log-controller.test.js', 'a custom controller can adapt every internal log line']],
  'It needs the response to be out before the next line runs or the next request is read, and that waits for the commit.':
    [
      ['async-await.test.js', 'server logs an error if reply.send is called and a value is returned'],
      ['close-pipelining.test.js', 'Should close the socket abruptly - pipelining'],
      ['logger/logging.test.js', 'reply.send logs an error if called twice in a row'],
      ['request-error.test.js', 'default clientError replies with bad request on reused keep-alive'],
    ],
}

/** It expects a 200 from a request that is rolled back. It then never ends, and holds up its file. */
export const SKIPPED_WITH_A_TRANSACTION = [
  'error handler is triggered when a string is thrown from sync handler',
]

/** Why a test may fail, if it may. With the control plugin, every failure is shown. */
export function reasonFor(mode: string, file: string, test: string): string | undefined {
  if (mode === 'control') return undefined
  const failures = { ...WITH_THE_PLUGIN, ...(mode === 'transaction' && WITH_A_TRANSACTION) }
  const isListed = ([listed, start]: [string, string]): boolean => listed === file && test.startsWith(start)
  return Object.entries(failures).find(([, tests]) => tests.some(isListed))?.[0]
}
