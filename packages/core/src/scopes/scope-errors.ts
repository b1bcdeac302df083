import { drawPath } from '../advice/problems.ts'
import { WireupError } from '../errors/wireup-error.ts'
import type { Node } from '../graph/node.ts'
import { scopedChain } from '../graph/node-problems.ts'
import { inputsOf, pathTo, reach } from '../graph/walk.ts'
import { isEntryOrLookUp } from '../providers/recipe.ts'

export const ADAPTER_LINES: string =
  'app.register(wireupFastify(container)), app.use(wireupExpress(container)), app.use(wireupHono(container)) or WireupModule.forRoot(container)'

export function scopeClosed(name: string): WireupError {
  return new WireupError(
    'SCOPE_CLOSED',
    `The scope closed before ${name} was asked for.\n  Fix: Pass work that outlives its request to scope.waitUntil(promise), or give it a scope of its own with container.scope(…).`,
  )
}

export function containerClosed(): WireupError {
  return new WireupError(
    'CONTAINER_CLOSED',
    'The container is closed.\n  Fix: Stop taking work before container.close(), or create a new container.',
  )
}

export function scopeRequired(node: Node): WireupError {
  const { path, scoped } = scopedChain(node)
  return new WireupError(
    'SCOPE_REQUIRED',
    `${scoped} is scoped, but was asked for outside a scope, of the container itself, or by a singleton being built.\n  Path: ${path}\n  Fix: Take it as an Injected parameter, or ask a scope: currentScope(), container.scope((scope) => …). A singleton may call its Lazy only in a method. For requests, the app needs ${ADAPTER_LINES}.`,
  )
}

export function mustBeAwaited(asked: Node, waiting: Node): WireupError {
  const path = pathTo(waiting, reach([asked], inputsOf)).map(({ recipe }) => recipe)
  const fix =
    waiting.lifetime === 'singleton'
      ? 'Take it as a parameter, use getAsync, or `await container.start()` first, and again after an override that it depends on.'
      : 'Take it as a parameter of the handler or of a scoped service, or use `await currentScope().getAsync(…)`.'
  return new WireupError(
    'ASYNC_DEPENDENCY',
    `${waiting.recipe.name} has to be awaited.\n  Path: ${drawPath(path)}\n  Fix: ${fix}`,
  )
}

export const MAX_NESTING = 250

export function nestedTooDeep({ recipe }: Node): WireupError {
  return new WireupError(
    'TOO_DEEP',
    `${recipe.name} was asked for inside ${MAX_NESTING} other calls of Lazy, injected() or get(), which usually means a cycle.\n  Fix: Call a Lazy in a method, not in a constructor or factory, or list the dependencies in \`deps\`.`,
  )
}

export function tooLateToWait(method: 'waitUntil' | 'afterCommit'): WireupError {
  return new WireupError(
    'SCOPE_CLOSED',
    `${method} was called after its scope had closed.\n  Fix: Call it before the handler returns, for all of the work.`,
  )
}

export function cannotSupply(name: string, cause: string): WireupError {
  return new WireupError(
    'INVALID_ARGUMENT',
    `scope.set cannot supply ${name}: ${cause}.\n  Fix: Set a scopeToken or a scoped service before it is first used. In a test, use container.override.`,
  )
}

export function typeNotListed(name: string): WireupError {
  return new WireupError(
    'MISSING_DEPENDENCY',
    `scope.set cannot supply ${name}, as the container doesn't know of it.\n  Fix: Add scopeToken(keyOf<${name}>()) to \`injectables\`.`,
  )
}

export function unitClosed(node: Node): WireupError {
  return new WireupError(
    'SCOPE_CLOSED',
    `${nameOfCommitUser(node)} was asked for after its unit of work had ended.\n  Fix: Await all that uses it inside scope.unit(…), or give the later work a unit of its own.`,
  )
}

export function askedAfterCommit(node: Node): WireupError {
  return new WireupError(
    'SCOPE_CLOSED',
    `${nameOfCommitUser(node)} was asked for after its scope had begun to commit.\n  Fix: Await all that uses it inside the scope, or give the later work a unit with scope.unit(…).`,
  )
}

export function commitFailed(
  withheld: 'response' | 'result',
  cause: unknown,
  isInDoubt: boolean,
): WireupError {
  const work = withheld === 'response' ? "The request's work" : 'The work'
  return new WireupError(
    'COMMIT_FAILED',
    `${work} ${isInDoubt ? 'is not known to be' : 'was not'} committed, so its ${withheld} was withheld.`,
    {
      cause,
    },
  )
}

export function closedFromInside(): WireupError {
  return new WireupError(
    'CLOSE_FROM_INSIDE',
    'scope.close() cannot be awaited here: this code is work that the scope waits for before it closes.\n  Fix: Leave closing to whoever opened the scope. To roll back, call scope.fail(error); to commit now, use scope.unit(…).',
  )
}

export function stillWaiting(milliseconds: number): WireupError {
  return new WireupError(
    'CLOSE_TIMEOUT',
    `scope.close() has waited ${milliseconds} ms for an injected function or work given to waitUntil, and is still waiting.\n  Fix: See that the work ends, and that it does not itself await scope.close().`,
  )
}

/** The service to name when it is too late for `node`, which may be only a function's list of parameters. */
export function nameOfCommitUser(node: Node): string {
  const inputs = isEntryOrLookUp(node.recipe) ? inputsOf(node) : []
  return (inputs.find(({ closesBeforeResponse }) => closesBeforeResponse) ?? node).recipe.name
}
