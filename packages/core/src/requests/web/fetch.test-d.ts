import { expectTypeOf, test } from 'vitest'
import { type WiredFetch, wireupFetch } from '../../adapter/index.ts'
import { createContainer, type Injected } from '../../index.ts'

const container = createContainer({ injectables: [] })

interface Orders {
  list(): string[]
}

test("a function may take a framework's own kind of request, which its callers must then pass", () => {
  class NextRequest extends Request {
    nextUrl = new URL(this.url)
  }
  const serve = wireupFetch(container, (request: NextRequest, orders: Injected<Orders>) =>
    Response.json([request.nextUrl, orders.list()]),
  )
  expectTypeOf(serve).parameter(0).toEqualTypeOf<NextRequest>()
})

test('any other function is given a Request', () => {
  const inferred = wireupFetch(container, (request, _orders: Injected<Orders>) => new Response(request.url))
  expectTypeOf(inferred).toEqualTypeOf<WiredFetch>()
  expectTypeOf(wireupFetch(container, () => new Response())).toEqualTypeOf<WiredFetch>()
  expectTypeOf(
    wireupFetch(container, ({ url }: { url: string }) => new Response(url)),
  ).toEqualTypeOf<WiredFetch>()
  // @ts-expect-error: no request is a string
  wireupFetch(container, (text: string) => new Response(text))
})
