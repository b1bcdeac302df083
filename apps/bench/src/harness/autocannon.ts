// The load generator where wrk is missing: node autocannon.ts <url> <connections> <milliseconds>
import autocannon from 'autocannon'

const [url = '', connections, milliseconds] = process.argv.slice(2)
const { requests, errors, non2xx } = await autocannon({
  url,
  connections: Number(connections),
  duration: Number(milliseconds) / 1000,
  sampleInt: 50,
})
console.log(JSON.stringify({ requests: requests.total, failures: errors + non2xx }))
