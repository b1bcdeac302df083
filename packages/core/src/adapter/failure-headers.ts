/** Without these, a browser would show its page a network error in place of the 500. */
const CORS_HEADER = /^(access-control-.*|vary)$/

/** The headers that speak of a response's outcome or body, whoever set them and however early. */
const SUCCESS_HEADER =
  /^(set-cookie|location|etag|last-modified|expires|cache-control|trailer|transfer-encoding|content-(?!security-policy).*)$/

/**
 * Whether a header of a withheld response stays on the 500 that replaces it. One that was set before the work
 * began, such as a request's id, belongs on an error too.
 */
export function staysOnFailure(name: string, wasSetEarlier: boolean): boolean {
  return wasSetEarlier ? !SUCCESS_HEADER.test(name) : CORS_HEADER.test(name)
}
