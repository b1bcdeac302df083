// The overloads take any parameter after Express's own. These types refuse the ones that are not injected.
import type { ForgottenInjected, ReportedArguments } from '@wireup/core/adapter'
import type { NextFunction } from 'express-serve-static-core'

/** Infers `T`, an argument as it is written, and matches nothing. */
export type Read<T> = [T] extends [never] ? T : never

/**
 * The same for a rest parameter, as a tuple, which `sort` returns. As the parameter's own type, `Fns` would keep the
 * compiler from typing bare parameters, and a union of the arguments would be lost if one of them were `any`.
 */
export type ReadAll<Fns> = never[] & { sort(): Read<Fns> }

/** A message if an argument, or a function in it, has a parameter that nothing fills. Otherwise `never`. */
type Problem<Argument> = Argument extends readonly (infer Fn)[] ? Forgotten<Fn> : Forgotten<Argument>

type Problems<Args> = Args extends unknown[] ? { [Index in keyof Args]: Problem<Args[Index]> } : []

/**
 * An error handler is told by its fourth parameter, which takes `next`. Its declared type may lack the `Injected`
 * that it has, and if it lacks that too, start-up says so. Any other function could be a guard that Express would skip.
 */
type Forgotten<Fn> = Fn extends (...args: infer Args) => unknown
  ? [Args, NextFunction] extends [[unknown, unknown, unknown, unknown, ...unknown[]], Args[3]]
    ? never
    : ForgottenInjected<Fn, [request: never, response: never, next: NextFunction]>
  : never

/** As the type of `this`, it refuses a call in which `Injected` was forgotten. */
export type IfFilled<Fns> = [Problems<Fns>[number]] extends [never] ? unknown : never

export type IfParamFilled<Fn> = [
  ForgottenInjected<Fn, [never, never, next: never, value: never, name: string]>,
] extends [never]
  ? unknown
  : never

/** The last overload, which words the error. */
export type ReportsProblems<Last extends unknown[], Result> = <Args extends unknown[]>(
  ...args: ReportedArguments<Args, { [Index in keyof Args]: Problem<Args[Index]> }, Last>
) => Result
