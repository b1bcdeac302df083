import type { Answer, Call, Route } from '../driver.ts'

/** An answer's body, for a web `Response`. An iterable is read only as fast as the response is. */
export function webBody({ body = '' }: Answer): string | ReadableStream<Uint8Array> {
  if (typeof body === 'string') return body
  const chunks = body[Symbol.asyncIterator]()
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next()
      if (done) controller.close()
      else controller.enqueue(new TextEncoder().encode(value))
    },
    // Not waited for, because a generator takes `return` only once it has reached its next `yield`.
    cancel: () => void chunks.return?.(),
  })
}

/** Reads the body of a web `Request` as its route says. */
export async function parseWebBody(request: Request, kind: Route['body']): Promise<Call['body']> {
  if (kind === 'json') return request.json()
  const fields = [...(await request.formData())]
  return Object.fromEntries(fields.filter(([, value]) => typeof value === 'string'))
}
