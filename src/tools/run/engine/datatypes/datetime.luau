--!strict
-- `DateTime`, and the other ways to read the clock.

local host = require("../host")
local object = require("../object")
local scheduler = require("../scheduler")

local LEAST, MOST = -17987443200000, 253402300799999
local DAY = 86400
local startedAt = host.startedAt

local function tick(): number
	return startedAt + scheduler.readClock()
end

-- Days from 1970 to a date. Its year starts in March, so that a leap day comes last.
local function daysTo(year: number, month: number, day: number): number
	local y, m = if month <= 2 then year - 1 else year, (month + 9) % 12
	return y * 365 + y // 4 - y // 100 + y // 400 + (153 * m + 2) // 5 + day - 719469
end

local function split(millis: number): any
	local days, inDay = millis // (DAY * 1000), millis % (DAY * 1000)
	local year, month = 1970 + days // 365, 12
	while daysTo(year, 1, 1) > days or daysTo(year + 1, 1, 1) <= days do
		year += if daysTo(year, 1, 1) > days then -1 else 1
	end
	while daysTo(year, month, 1) > days do
		month -= 1
	end
	return {
		Year = year,
		Month = month,
		Day = days - daysTo(year, month, 1) + 1,
		Hour = inDay // 3600000,
		Minute = inDay // 60000 % 60,
		Second = inDay // 1000 % 60,
		Millisecond = inDay % 1000,
	}
end

local function localOffset(millis: number): number
	local seconds = math.max(millis // 1000, DAY)
	return (os.time(os.date("*t", seconds) :: any) - seconds) * 1000
end

local DateTime: any, methods: any = {}, {}

local make = object.define("DateTime", {
	methods = methods,
	text = function(state: any)
		return string.format("%d", state.UnixTimestampMillis)
	end,
})

function DateTime.fromUnixTimestampMillis(millis: any): any
	local whole = math.floor(object.number(millis))
	if whole < LEAST or whole > MOST then
		object.fail("the time is out of range")
	end
	return make({ UnixTimestampMillis = whole, UnixTimestamp = whole // 1000 })
end

function DateTime.fromUnixTimestamp(seconds: any): any
	return DateTime.fromUnixTimestampMillis(math.floor(object.number(seconds)) * 1000)
end

function DateTime.now(): any
	return DateTime.fromUnixTimestampMillis(tick() * 1000)
end

function DateTime.fromUniversalTime(year: any, month: any, day: any, hour: any, minute: any, second: any, milli: any): any
	local y, m, d = object.integer(year, 1970), object.integer(month, 1), object.integer(day, 1)
	local seconds = (object.integer(hour, 0) * 60 + object.integer(minute, 0)) * 60 + object.integer(second, 0)
	if m < 1 or m > 12 or split(daysTo(y, m, d) * DAY * 1000).Day ~= d then
		object.fail("there is no such date")
	end
	return DateTime.fromUnixTimestampMillis((daysTo(y, m, d) * DAY + seconds) * 1000 + object.integer(milli, 0))
end

function DateTime.fromLocalTime(...: any): any
	local millis = DateTime.fromUniversalTime(...).UnixTimestampMillis
	return DateTime.fromUnixTimestampMillis(millis - localOffset(millis))
end

function DateTime.fromIsoDate(text: any): any
	local found: { any } = { string.match(object.expect(text, "string"), "^(%d%d%d%d)-(%d%d)-(%d%d)T(%d%d):(%d%d):(%d%d)(%.?%d*)(.*)$") }
	local sign, hours, minutes = string.match(found[8] or "", "^([+-])(%d%d):(%d%d)$")
	local isDate, date = pcall(DateTime.fromUniversalTime, table.unpack(found, 1, 6))
	if not isDate or found[8] ~= "Z" and not sign then
		return nil
	end
	local offset = if sign then object.number(`{sign}{hours}`) * 60 + object.number(`{sign}{minutes}`) else 0
	return DateTime.fromUnixTimestampMillis(date.UnixTimestampMillis + math.round((tonumber(found[7]) or 0) * 1000) - offset * 60000)
end

function methods.ToUniversalTime(self: any): any
	return split(object.stateOf(self, "DateTime").UnixTimestampMillis)
end

function methods.ToLocalTime(self: any): any
	local millis = object.stateOf(self, "DateTime").UnixTimestampMillis
	return split(millis + localOffset(millis))
end

function methods.ToIsoDate(self: any): string
	local t = self:ToUniversalTime()
	return string.format("%04d-%02d-%02dT%02d:%02d:%02dZ", t.Year, t.Month, t.Day, t.Hour, t.Minute, t.Second)
end

methods.FormatUniversalTime, methods.FormatLocalTime = object.lacking("FormatUniversalTime"), object.lacking("FormatLocalTime")

local globals: any = { DateTime = DateTime, tick = tick, time = scheduler.readClock, elapsedTime = scheduler.readClock }
if host.isVirtual then
	local virtual: any = table.clone(os :: any)
	virtual.clock = scheduler.readClock
	function virtual.time(date: any): any
		return if date then os.time(date) else math.floor(tick())
	end
	function virtual.date(format: any, when: any): any
		return (os.date :: any)(format or "%c", when or virtual.time())
	end
	globals.os = table.freeze(virtual)
end

return globals
