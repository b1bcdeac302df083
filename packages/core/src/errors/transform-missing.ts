export const TRANSFORM_FIX: string = `
    with Node: node --import @wireup/transform/register
    with tsc: run \`wireup build\` in its place
    with wrangler: make \`wireup build\` the build command, and its output the \`main\`
    with Next.js: list "@wireup/transform/loader" in turbopack.rules
    with Nest's tsc builder: add "@wireup/transform/nest" to compilerOptions.plugins in nest-cli.json
    with Nest's rspack or webpack builder, as in a monorepo: add @wireup/transform/webpack to its config (swc can't run it)
    with a bundler or test runner: add Wireup's plugin for it
    (with the single package, write wireup/register and wireup/transform/nest)`

/**
 * The message for `TRANSFORM_MISSING`: "The transform did not run on `subject`, so `consequence`", and the way to
 * turn it on with each tool. `explicitForm` is what to do without it, such as "List them in `deps`".
 */
export function transformMissing(subject: string, consequence: string, explicitForm: string): string {
  return `The transform did not run on ${subject}, so ${consequence}.\n  Fix: ${explicitForm}, or turn the transform on:${TRANSFORM_FIX}`
}
