import { describe, expect, it, vi } from 'vitest'
import { declare, key, returning, typedClass } from '../fixtures/typed.ts'
import { createContainer, instance } from '../index.ts'

const Table = declare('Table')
const User = declare('User')()
const Admin = declare('Admin', { extends: [User] })()
const takes = { admins: { ...Table(Admin), at: 'audit.ts:3:5' } }
const Audit = typedClass('Audit', takes)
const users = instance(key(Table(User)), 'users')
const loose = expect.objectContaining({
  code: 'LOOSE_TYPE_MATCH',
  message: expect.stringContaining('Table<Admin>'),
})

describe('strict', () => {
  it('refuses what is otherwise a warning, each time, and warns of nothing', () => {
    using warned = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
    expect(() => createContainer({ injectables: [users, Audit], strict: true })).toThrow(loose)
    expect(() => createContainer({ injectables: [users, Audit], strict: true })).toThrow(loose)
    expect(warned).not.toHaveBeenCalled()
    createContainer({ injectables: [users, Audit] })
    expect(warned).toHaveBeenCalledExactlyOnceWith(expect.any(String), 'WireupWarning', 'LOOSE_TYPE_MATCH')
  })

  it('reports every doubt at once, with its position', () => {
    const report = returning(declare('Report')(), 1, {}, takes)
    const problem = { code: 'LOOSE_TYPE_MATCH', at: 'audit.ts:3:5' }
    expect(() => createContainer({ injectables: [users, Audit, report], strict: true })).toThrow(
      expect.objectContaining({
        problems: [expect.objectContaining(problem), expect.objectContaining(problem)],
      }),
    )
  })

  it('holds for a child, and for what is asked for later, however often', () => {
    const container = createContainer({ injectables: [users], strict: true })
    expect(() => container.child({ injectables: [Audit] })).toThrow(loose)
    expect(() => container.create(Audit)).toThrow(loose)
    expect(() => container.get(key(Table(Admin)))).toThrow(loose)
    expect(() => container.get(key(Table(Admin)))).toThrow(loose)
    expect(container.get(key(Table(User)))).toBe('users')
  })
})
