import type { LiveRequest } from '../contract.ts'
import type { Role } from '../types.ts'
import { CallbackStep } from './callback-step.ts'
import { HandlerStep } from './handler-step.ts'
import { Step } from './step.ts'

/** Makes the step for a role's calling convention. `length` is how many of the arguments the function declares. */
export function newStep(scope: LiveRequest, role: Role, length: number): Step {
  if (role.callbackAt === undefined) {
    if (role.style === 'promise') return new Step(scope, role)
    if (role.style === 'handler') return new HandlerStep(scope, role)
  }
  return new CallbackStep(scope, role, length)
}
