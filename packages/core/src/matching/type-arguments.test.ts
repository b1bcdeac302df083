import { describe, expect, it } from 'vitest'
import { described, refusal } from '../fixtures/support.ts'
import { declare, key, listOf, mapOf, returning, typedClass, unnamed, warnings } from '../fixtures/typed.ts'
import { all, createContainer, decorate, describeGraph, factory, instance, named } from '../index.ts'

const [User, Order] = [declare('User')(), declare('Order')()]
const Admin = declare('Admin', { extends: [User] })()
const Box = declare('Box')
const make = (...injectables) => createContainer({ injectables })

class RepositoryClass {}
described(RepositoryClass, { format: 2, name: 'Repository', self: declare('Repository')().ref, params: [] })
const ClassRepository = declare('Repository', { value: RepositoryClass })

describe.each([
  ['a class', ClassRepository],
  ['an interface', declare('Repository', { file: 'ports.ts' })],
])('type arguments of %s', (_, Repository) => {
  const users = returning(Repository(User), 'users')
  const orders = returning(Repository(Order), 'orders')
  const bare = instance(key(Repository()), 'any')
  const Checkout = typedClass('Checkout', { orders: Repository(Order) })
  const fits = (provided, wanted) => make(returning(Repository(provided), 1)).has(key(Repository(wanted)))

  it('make a key of their own', () => {
    expect(make(users, orders, Checkout).get(Checkout).orders).toBe('orders')
    refusal('DUPLICATE_PROVIDER', () => make(users, returning(Repository(User), 'again')))
  })

  it('are never filled by others, and the error mentions those', () => {
    const { message } = refusal('MISSING_DEPENDENCY', () => make(users, Checkout))
    expect(message).toContain('Checkout (parameter orders) needs Repository<Order>, which has no provider')
    expect(message).toContain('There is one for Repository<User>, but the type arguments differ')
    expect(make(users).get(all(key(Repository(Order))))).toEqual([])
  })

  it('are not overruled by a name', () => {
    refusal('MISSING_DEPENDENCY', () => make(named({ orders: users }), Checkout))
    refusal('MISSING_DEPENDENCY', () => make(named({ orders: instance(key(Repository(User)), 1) }), Checkout))
  })

  it('are compared at any depth, and match anything where they have no name', () => {
    expect([fits(Box(User), Box(Order)), fits(Box(User), User), fits(Admin, Order)]).toEqual([
      false,
      false,
      false,
    ])
    expect([fits(Box(User), Box()), fits(unnamed('any'), User), fits(User, unnamed('T'))]).toEqual([
      true,
      true,
      true,
    ])
  })

  it('match exactly before they match loosely', () => {
    const container = make(bare, users)
    const [forUser, forOrder, forAny] = [[User], [Order], []].map((args) =>
      container.get(key(Repository(...args))),
    )
    expect([forUser, forOrder, forAny]).toEqual(['users', 'any', 'any'])
    expect(make(users).get(key(Repository()))).toBe('users')
    const { message } = refusal('AMBIGUOUS_DEPENDENCY', () => make(users, orders).get(key(Repository())))
    expect(message).toContain('Write the type arguments, as in Repository<User>.')
  })

  it('fill a list with all that fit, in the order of registration', () => {
    const container = make(users, bare, orders)
    expect(container.get(all(key(Repository(Order))))).toEqual(['any', 'orders'])
    expect(container.get(all(key(Repository())))).toEqual(['users', 'any', 'orders'])
  })

  it('refuse a map in which two would share a qualifier', () => {
    const container = make(
      [User, Order].map((type) => returning(Repository(type), type, { qualifier: 'main' })),
    )
    expect(container.get(key(mapOf(Repository(User))))).toEqual(new Map([['main', User]]))
    refusal('AMBIGUOUS_DEPENDENCY', () => container.get(key(mapOf(Repository()))))
  })

  it('match, with a warning, where one extends the other', () => {
    const seen = warnings()
    expect(make(users).get(key(Repository(Admin)))).toBe('users')
    expect(make(returning(Repository(Admin), 'admins')).get(key(Repository(User)))).toBe('admins')
    expect(seen).toEqual([
      expect.stringMatching(/^LOOSE_TYPE_MATCH: .*needs Repository<Admin>, and gets Repository<User>/),
      expect.stringMatching(/needs Repository<User>, and gets Repository<Admin>/),
    ])
  })

  it('warn when one provider fills two, unless it states both', () => {
    const seen = warnings()
    const Both = typedClass('Both', { users: Repository(User), orders: Repository(Order) })
    make(bare, Checkout).get(key(Repository()))
    make(
      Both,
      factory(() => 1, { as: [key(Repository(User)), key(Repository(Order))] }),
    )
    expect(seen).toEqual([])
    make(bare, Both)
    expect(seen).toEqual([
      expect.stringMatching(/needs Repository<Order>, and gets the same .* fills Repository<User>/),
    ])
  })

  it('keep an override or a decorator to the type that it names', () => {
    warnings()
    const both = (container) => [User, Order].map((type) => container.get(key(Repository(type))))
    const container = make(bare)
    expect(container.override(key(Repository(User)), 'fake', () => both(container))).toEqual(['fake', 'any'])
    expect(container.override(key(Repository()), 'fake', () => both(container))).toEqual(['fake', 'fake'])
    const decorated = make(
      bare,
      decorate(key(Repository(User)), (inner) => `${inner}!`),
    )
    expect(both(decorated)).toEqual(['any!', 'any'])
    expect(decorated.get(all(key(Repository(User))))).toEqual(['any!'])
  })

  it('let a child replace or hide a provider with or without them', () => {
    const usersIn = (parent, options) => parent.child(options).get(all(key(Repository(User))))
    expect(usersIn(make(users), { injectables: [bare] })).toEqual(['any'])
    expect(usersIn(make(users), { hide: [key(Repository())] })).toEqual([])
    expect(
      make(bare)
        .child({ injectables: [users] })
        .get(key(Repository())),
    ).toBe('users')
    expect(
      make(bare)
        .child({ hide: [key(Repository(User))] })
        .has(key(Repository(User))),
    ).toBe(false)
  })

  it('are read from what a class implements', () => {
    const [Users, Orders] = [User, Order].map((type) =>
      typedClass(`Of${type.ref.text}`, {}, { implements: [Repository(type)] }),
    )
    expect(make(Users, Orders, Checkout).get(Checkout).orders).toBeInstanceOf(Orders)
    refusal('MISSING_DEPENDENCY', () => make(Users, Checkout))
  })

  it('are told apart by their files where they share a name', () => {
    const legacy = returning(Repository(declare('Order', { file: 'legacy.ts' })()), 1)
    expect(refusal('MISSING_DEPENDENCY', () => make(legacy, Checkout)).message).toContain(
      'Repository<Order> (types.ts). There is one for Repository<Order> (legacy.ts)',
    )
  })
})

describe('a generic class', () => {
  const subclassFor = (type) =>
    typedClass(`Of${type.ref.text}`, {}, { base: RepositoryClass, extends: [ClassRepository(type)] })
  const [Users, Orders] = [User, Order].map(subclassFor)
  const Checkout = typedClass('Checkout', {
    orders: ClassRepository(Order),
    all: listOf(ClassRepository(Order)),
  })

  it('fills any instantiation itself, with no warning', () => {
    const seen = warnings()
    const container = make(RepositoryClass, Checkout)
    expect(container.get(key(ClassRepository(User)))).toBe(container.get(Checkout).orders)
    expect(seen).toEqual([])
  })

  it('is warned of when it holds a dependency of another instantiation', () => {
    const seen = warnings()
    const Service = typedClass('Service', { repository: ClassRepository(unnamed('T')) })
    const ServiceOf = declare('Service', { value: Service })
    const container = make(Service, returning(ClassRepository(User), 'users'))
    container.get(key(ServiceOf(User)))
    container.get(key(ServiceOf(Order)))
    expect(seen).toEqual([expect.stringMatching(/needs Service<Order>, .* holds Repository<User>/)])
  })

  it('takes its type arguments, in `as`, from the subclass', () => {
    const container = make(
      [Users, Orders].map((type) => factory(type, { as: RepositoryClass })),
      Checkout,
    )
    expect(container.get(Checkout)).toMatchObject({ orders: expect.any(Orders), all: [expect.any(Orders)] })
    refusal('MISSING_DEPENDENCY', () => make(factory(Users, { as: RepositoryClass }), Checkout))
  })

  it('does so where nothing had named the class before, and its name is minified', () => {
    class a {}
    const Store = declare('Store', { value: a })
    const UserStore = typedClass('UserStore', {}, { base: a, extends: [Store(User)] })
    const container = make(factory(UserStore, { as: a }))
    expect([Order, User].map((type) => container.has(key(Store(type))))).toEqual([false, true])
  })

  it('is autowired to the subclass with the same arguments, and to no other', () => {
    const ordersFrom = (...injectables) =>
      createContainer({ autowire: true, injectables }).get(Checkout).orders
    expect(ordersFrom(Users, Orders)).toBeInstanceOf(Orders)
    expect(ordersFrom().constructor).toBe(RepositoryClass)
    refusal('MISSING_DEPENDENCY', () => ordersFrom(Users))
  })

  it('shows in a graph as it was written, and under the class too', () => {
    const [{ name, keys }] = describeGraph(make(returning(ClassRepository(User), 1))).services
    expect(name).toBe('Repository<User>')
    expect(keys).toMatchObject([
      { name: 'Repository<User>', implied: false },
      { key: RepositoryClass, implied: true },
    ])
  })
})

describe('type arguments that come by another way', () => {
  const [Queue, Mail, Sms] = [declare('Queue'), declare('Mail')(), declare('Sms')()]
  const wire = (...injectables) => createContainer({ injectables })

  it('keep a named list from a list of other arguments', () => {
    const providers = named({ queues: returning(listOf(Queue(Mail)), ['mail']) })
    const given = (type) => {
      const Worker = typedClass('Worker', { queues: listOf(Queue(type)) })
      return wire(providers, Worker).get(Worker).queues
    }
    expect([given(Mail), given(Sms)]).toEqual([['mail'], []])
  })

  it('stay with an instance, though a parameter names its type without what that implements', () => {
    const asked = declare('MemoryQueue', { value: class MemoryQueue {} })(Mail)
    const provided = instance(key({ ...asked, ref: { ...asked.ref, implements: [Queue(Mail).ref] } }), 'mail')
    const container = wire(typedClass('Early', { queue: asked }), provided)
    expect([container.get(key(Queue(Mail))), container.has(key(Queue(Sms)))]).toEqual(['mail', false])
  })

  it('make different keys when they are nested differently', () => {
    const Pair = declare('Pair')
    expect(key(Pair(Queue(Mail), Sms))).not.toBe(key(Pair(Queue(Mail, Sms))))
    expect(key(Pair(Queue(Mail), Sms))).toBe(key(Pair(Queue(Mail), Sms)))
  })
})
