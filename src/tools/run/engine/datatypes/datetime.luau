--!strict
-- `DateTime`, and the other ways to read the clock.

local host = require("../host")
local object = require("../object")
local scheduler = require("../scheduler")

-- In milliseconds, like every time below that is not named otherwise. These are the years 1400 and
-- 9999.
local EARLIEST, LATEST = -17987443200000, 253402300799999
local SECOND = 1000
local MINUTE = 60 * SECOND
local HOUR = 60 * MINUTE
local DAY = 24 * HOUR

local ISO_PATTERN = "^(%d%d%d%d)%-(%d%d)%-(%d%d)T(%d%d):(%d%d):(%d%d)(%.?%d*)(.*)$"

local function tick(): number
	return host.startedAt + scheduler.readClock()
end

-- Days from 1970 to a date. The formula starts each year in March, so that a leap day comes last.
local function daysTo(year: number, month: number, day: number): number
	local y, m = if month <= 2 then year - 1 else year, (month + 9) % 12
	return y * 365 + y // 4 - y // 100 + y // 400 + (153 * m + 2) // 5 + day - 719469
end

local function toFields(time: number): any
	local days, inDay = time // DAY, time % DAY
	-- Starts from a year that is too late, and goes back.
	local year, month = 1972 + days // 365, 12
	while daysTo(year, 1, 1) > days do
		year -= 1
	end
	while daysTo(year, month, 1) > days do
		month -= 1
	end
	return {
		Year = year,
		Month = month,
		Day = days - daysTo(year, month, 1) + 1,
		Hour = inDay // HOUR,
		Minute = inDay // MINUTE % 60,
		Second = inDay // SECOND % 60,
		Millisecond = inDay % SECOND,
	}
end

-- How far local time is ahead of UTC. Luau's `os.time` reads a table as UTC.
local function localOffset(time: number): number
	local seconds = math.max(time, DAY) // SECOND
	local localFields: any = os.date("*t", seconds)
	return (os.time(localFields) - seconds) * SECOND
end

local function roundDown(value: any, default: number?): number
	return math.floor(object.number(value, default))
end

local DateTime: any, methods: any = {}, {}

local make = object.define("DateTime", {
	methods = methods,
	toString = function(state: any)
		return string.format("%d", state.UnixTimestampMillis)
	end,
})

function DateTime.fromUnixTimestampMillis(milliseconds: any): any
	local time = roundDown(milliseconds)
	if time ~= time or time < EARLIEST or time > LATEST then
		object.fail("the time is out of range")
	end
	return make({ UnixTimestampMillis = time, UnixTimestamp = time // SECOND })
end

function DateTime.fromUnixTimestamp(seconds: any): any
	return DateTime.fromUnixTimestampMillis(roundDown(seconds) * SECOND)
end

function DateTime.now(): any
	return DateTime.fromUnixTimestampMillis(tick() * SECOND)
end

function DateTime.fromUniversalTime(
	year: any,
	month: any,
	day: any,
	hour: any,
	minute: any,
	second: any,
	millisecond: any
): any
	local y, m, d = roundDown(year, 1970), roundDown(month, 1), roundDown(day, 1)
	local midnight = DateTime.fromUnixTimestampMillis(daysTo(y, m, d) * DAY)
	local date = midnight:ToUniversalTime()
	if date.Month ~= m or date.Day ~= d then
		object.fail("there is no such date")
	end
	local inDay = roundDown(hour, 0) * HOUR
		+ roundDown(minute, 0) * MINUTE
		+ roundDown(second, 0) * SECOND
		+ roundDown(millisecond, 0)
	return DateTime.fromUnixTimestampMillis(midnight.UnixTimestampMillis + inDay)
end

function DateTime.fromLocalTime(...: any): any
	local time = DateTime.fromUniversalTime(...).UnixTimestampMillis
	return DateTime.fromUnixTimestampMillis(time - localOffset(time))
end

-- Of "Z" or "+01:30". Nil for anything else.
local function zoneOffset(zone: string): number?
	local sign, hours, minutes = string.match(zone, "^([+-])(%d%d):(%d%d)$")
	if not sign then
		return if zone == "Z" then 0 else nil
	end
	local size = object.number(hours) * HOUR + object.number(minutes) * MINUTE
	return if sign == "-" then -size else size
end

function DateTime.fromIsoDate(text: any): any
	local fields: { any } = { string.match(object.expect(text, "string"), ISO_PATTERN) }
	local fraction, offset = tonumber(fields[7] or "") or 0, zoneOffset(fields[8] or "")
	local isValid, date = pcall(DateTime.fromUniversalTime, table.unpack(fields, 1, 6))
	if not isValid or not offset then
		return nil
	end
	local time = date.UnixTimestampMillis + math.round(fraction * SECOND) - offset
	return DateTime.fromUnixTimestampMillis(time)
end

function methods.ToUniversalTime(self: any): any
	return toFields(object.stateOf(self, "DateTime").UnixTimestampMillis)
end

function methods.ToLocalTime(self: any): any
	local time = object.stateOf(self, "DateTime").UnixTimestampMillis
	return toFields(time + localOffset(time))
end

function methods.ToIsoDate(self: any): string
	local fields = self:ToUniversalTime()
	local date = string.format("%04d-%02d-%02d", fields.Year, fields.Month, fields.Day)
	return date .. string.format("T%02d:%02d:%02dZ", fields.Hour, fields.Minute, fields.Second)
end

methods.FormatUniversalTime = object.unsupported("FormatUniversalTime")
methods.FormatLocalTime = object.unsupported("FormatLocalTime")

local globals: any = {
	DateTime = DateTime,
	tick = tick,
	time = scheduler.readClock,
	elapsedTime = scheduler.readClock,
}

if host.hasVirtualTime then
	local real: any = os
	local virtual: any = table.clone(real)
	virtual.clock = scheduler.readClock
	function virtual.time(date: any): any
		return if date then real.time(date) else math.floor(tick())
	end
	function virtual.date(format: any, seconds: any): any
		return real.date(format or "%c", seconds or virtual.time())
	end
	globals.os = virtual
end

return globals
