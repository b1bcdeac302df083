// The overloads take any parameter after Fastify's own. These types refuse the ones that are not injected.
import type { ForgottenInjected, ReportedArguments } from '@wireup/core/adapter'
import type { DoneFuncWithErrOrRes, HookHandlerDoneFunction } from 'fastify'
import type { HookName, IsWrittenInPlace } from './signatures.ts'

/** Infers `T`, an argument as it is written, and matches nothing. */
export type Read<T> = [T] extends [never] ? T : never

/** As the type of `this`, it passes a call that has a problem on to Fastify's own overloads. */
export type Unless<Problems> = [Problems] extends [never] ? unknown : never

/** A message if a handler has a parameter that nothing fills. Otherwise `never`, as for the types below. */
export type Problem<Fn> = HandlerProblem<Fn, [request: never, reply: never]>

/** A declared type may lack the `Injected` that its function has. If the function lacks it too, start-up says so. */
type HandlerProblem<Fn, Passed extends unknown[]> =
  IsWrittenInPlace<Fn> extends true ? ForgottenInjected<Fn, Passed> : never

type BeforeDone<Name> = Name extends 'onRequestAbort'
  ? [request: never]
  : Name extends 'preParsing' | 'preSerialization' | 'onSend' | 'onError'
    ? [request: never, reply: never, payload: never]
    : [request: never, reply: never]

type WithDone<Name> = [...BeforeDone<Name>, done: DoneFuncWithErrOrRes & HookHandlerDoneFunction]

/** `addHook` takes no async function that has a `done`. A route's options do. */
export type HookProblem<Fn, Name> = ForgottenInjected<
  Fn,
  Fn extends (...args: never) => Promise<unknown> ? BeforeDone<Name> : WithDone<Name>
>

export type OptionsProblem<Given> = {
  [Name in keyof Given]-?: Name extends HookName
    ? ForgottenInjected<ItemOf<Given[Name]>, WithDone<Name>>
    : Name extends 'errorHandler'
      ? HandlerProblem<Given[Name], [error: never, request: never, reply: never]>
      : Name extends 'handler' | 'wsHandler'
        ? Problem<Given[Name]>
        : never
}[keyof Given]

type ItemOf<T> = T extends readonly (infer Item)[] ? Item : T

/** The last overload, which words the error. */
export type ReportsProblems<Last extends unknown[], Result> = <Args extends unknown[]>(
  ...args: ReportedArguments<
    Args,
    {
      [Index in keyof Args]: Args[Index] extends object
        ? Problem<Args[Index]> | OptionsProblem<Args[Index]>
        : never
    },
    Last
  >
) => Result
