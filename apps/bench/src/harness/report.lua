-- For wrk. With no `request` or `response` function, no Lua runs under load.
function init()
  io.stderr:write("started\n")
end

function done(summary)
  local e = summary.errors
  io.write(string.format('{"requests":%d,"failures":%d}\n',
    summary.requests, e.connect + e.read + e.write + e.status + e.timeout))
end
