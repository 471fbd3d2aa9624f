#include "query/operators/field-values.h"

#include <cmath>

#include "query/functions/dates.h"
#include "query/functions/decimals.h"

namespace spillway::query {
namespace {

using FieldKind = text::Field::Kind;
using Type = FileColumn::Type;
using std::nullopt;
using std::optional;

optional<text::Decimal> toNumber(Text text, const FileColumn& column) {
  const auto number = text::parseDecimal(text);
  const bool isCode =
      number && ((number->whole.size() > 1 && number->whole[0] == '0') || text[0] == '+');
  return column.inferred && isCode ? nullopt : number;
}

optional<int64_t> toInteger(Text text, const FileColumn& column) {
  const auto number = toNumber(text, column);
  if (!number) return nullopt;
  if (number->fraction.empty() && number->exponent == 0 && number->whole.size() <= 18) [[likely]] {
    int64_t value = 0;
    for (const char digit : number->whole) value = value * 10 + (digit - '0');
    return number->negative ? -value : value;
  }
  bool exact = true;
  const auto value = toScaled(*number, 0, exact);
  return value && exact && *value == static_cast<int64_t>(*value)
             ? optional(static_cast<int64_t>(*value))
             : nullopt;
}

optional<Wide> toDecimal(Text text, const FileColumn& column) {
  const auto number = toNumber(text, column);
  bool exact = true;
  const auto value = number ? toScaled(*number, column.scale, exact) : nullopt;
  return exact || !column.inferred ? value : nullopt;
}

optional<double> toReal(Text text, const FileColumn& column) {
  const auto number = toNumber(text, column);
  const auto value = number ? toDouble(text, *number) : nullopt;
  // A long ID would lose its last digits.
  if (value && column.inferred && std::abs(*value) >= 0x1p53 &&
      text.find_first_of(".eE") == text.npos) {
    const auto whole = toDecimal(text, column);
    if (!whole || *whole != static_cast<Wide>(*value)) return nullopt;
  }
  return value;
}

optional<int64_t> toBoolean(Text text, const FileColumn& column) {
  const auto is = [&](Text word) {
    return std::ranges::equal(text, word, [](char a, char b) { return (a | 0x20) == b; });
  };
  if (is("true") || (!column.inferred && text == "1")) return 1;
  if (is("false") || (!column.inferred && text == "0")) return 0;
  return nullopt;
}

optional<int64_t> toDate(Text text) {
  const auto micros = parseMicros(text);
  return micros && *micros % kDayMicros == 0 ? optional(dayOf(*micros)) : nullopt;
}

std::string widerType(const FileColumn& column, Text text) {
  if (column.type == Type::kInteger && toReal(text, column)) return "DOUBLE";
  return column.type == Type::kDate && parseMicros(text) ? "DATETIME" : "TEXT";
}

[[noreturn]] void misfit(const FileColumn& column, const text::Field& field,
                         const text::RecordParser& parser) {
  const bool delimited = field.kind == FieldKind::kPlain || field.kind == FieldKind::kQuoted;
  const std::string name(column.name);
  const std::string wider = widerType(column, text::trimmed(field.text));
  throw parser.error(
      Code::kParse, field.text.data(),
      "column " + excerpt(name) + " holds " + excerpt(field.json()) + ", which does not fit its " +
          (column.inferred ? "inferred" : "declared") + " type, " + std::string(column.typeName) +
          ". Declare a type that does: register the file with { columns: { " + excerpt(name) +
          ": '" + wider + "' } }, or pass --type " + excerpt(name + "=" + wider),
      delimited ? column.field + 1 : field.text.data() - parser.content().data() + 1);
}

}  // namespace

void setFromField(const FileColumn& column, const text::Field& field,
                  const text::RecordParser& parser, ColumnBuilder& values, size_t row,
                  Arena& arena) {
  if (field.kind == FieldKind::kMissing || field.kind == FieldKind::kJsonNull) return;
  if (column.type == Type::kJson) return values.set(row, field.json());
  Text text = field.needsDecoding() ? decode(field, arena.allocate(field.text.size())) : field.text;
  if (column.type == Type::kText) {
    if (!text.empty() || field.isJsonString() || parser.isQuoted(field)) values.set(row, text);
    return;
  }
  text = text::trimmed(text);
  if (text.empty()) return;
  const auto set = [&](const auto& value) {
    value ? values.set(row, *value) : misfit(column, field, parser);
  };
  if (column.type == Type::kDate) return set(toDate(text));
  if (column.type == Type::kDatetime) return set(parseMicros(text));
  if (column.inferred && field.isJsonString()) misfit(column, field, parser);
  if (column.type == Type::kInteger) return set(toInteger(text, column));
  if (column.type == Type::kDouble) return set(toReal(text, column));
  if (column.type == Type::kDecimal) return set(toDecimal(text, column));
  set(toBoolean(text, column));
}

}  // namespace spillway::query
