#include "sort/record-keys.h"

#include <algorithm>

namespace spillway::sort {
namespace {

using Kind = text::Field::Kind;
using Type = KeySpec::Type;

bool isWord(std::string_view text, std::string_view lowerCase) {
  return std::ranges::equal(text, lowerCase, [](char a, char b) { return (a | 0x20) == b; });
}

std::optional<Tag> nonFinite(std::string_view text) {
  const bool negative = text::take(text, '-');
  if (!negative) text::take(text, '+');
  if (isWord(text, "nan")) return kNaN;
  if (isWord(text, "inf") || isWord(text, "infinity"))
    return negative ? kNegativeInfinity : kInfinity;
  return std::nullopt;
}

bool isJson(Kind kind) { return kind != Kind::kPlain && kind != Kind::kQuoted; }

}  // namespace

bool KeySpec::encodeParsed(std::string_view bare, KeyWriter& key) const {
  if (type == Type::kDate) {
    const auto instant = text::parseInstant(bare);
    if (instant) encodeDate(*instant, key);
    return instant.has_value();
  }
  if (const auto number = text::parseDecimal(bare)) {
    encodeNumber(*number, key);
    return true;
  }
  const auto tag = nonFinite(bare);
  if (tag) key.put(*tag);
  return tag.has_value();
}

std::string KeySpec::misfit(std::string_view value) const {
  const char* wanted =
      type == Type::kNumber ? "a number" : "a date such as 2024-01-31 or 2024-01-31T09:30:00Z";
  return label + " holds " + excerpt(value) + ", which is not " + wanted +
         ". Correct the value, or sort this key as type auto or text";
}

void RecordKeys::encode(KeyWriter& key) {
  uint64_t bit = 1;
  for (const KeySpec& spec : specs_) {
    const size_t start = key.size();
    bool null = false;
    if (spec.type == Type::kGnu) {
      encodeGnuKey(parser_.content(), spec.gnu, key);
    } else if (spec.type != Type::kLine) {
      const text::Field field =
          spec.field ? parser_.field(*spec.field) : text::Field{Kind::kPlain, parser_.content()};
      if (field.kind != Kind::kMissing) present_ |= bit;
      null = !encodeField(spec, field, key);
    } else if (&spec == &specs_.back() && !spec.descending) {
      key.append(parser_.content());
    } else {
      encodeBytes(parser_.content(), key);
    }
    spec.finish(key, start, null);
    bit <<= 1;
  }
}

// Returns false, having written nothing, for a null.
inline bool RecordKeys::encodeField(const KeySpec& spec, const text::Field& field,
                                    KeyWriter& key) const {
  if (field.kind == Kind::kJsonNull) return false;
  if (!field.needsDecoding()) [[likely]]
    return encodeValue(spec, field, field.text, key);
  char* scratch = key.borrow(field.text.size());
  if (!scratch) {
    key.lack(field.text.size());
    return true;
  }
  const bool written = encodeValue(spec, field, text::decode(field, scratch), key);
  key.giveBack(field.text.size());
  return written;
}

bool RecordKeys::encodeValue(const KeySpec& spec, const text::Field& field, std::string_view value,
                             KeyWriter& key) const {
  if (value.empty()) return false;
  const Kind kind = field.kind;
  const std::string_view bare = text::trimmed(value);
  if (spec.parses()) {
    if (!bare.empty() && !spec.encodeParsed(bare, key)) misfit(spec, field);
    return !bare.empty();
  }
  if (spec.type == Type::kAuto) {
    if (kind == Kind::kJsonTrue || kind == Kind::kJsonFalse) {
      key.put(kind == Kind::kJsonTrue ? kTrue : kFalse);
      return true;
    }
    if (kind == Kind::kJsonComposite) {
      key.put(kComposite);
      encodeBytes(value, key);
      return true;
    }
    if (value[0] <= '9' && (!isJson(kind) || kind == Kind::kJsonNumber)) {
      if (const auto number = text::parseDecimal(bare)) {
        encodeNumber(*number, key);
        return true;
      }
    }
  }
  encodeText(value, spec.text, key);
  return true;
}

void RecordKeys::misfit(const KeySpec& spec, const text::Field& field) const {
  const char* at = field.text.data();
  const size_t column =
      isJson(field.kind) ? at - parser_.content().data() + 1 : spec.field.value_or(0) + 1;
  throw parser_.error(Code::kParse, at, spec.misfit(field.text), column);
}

}  // namespace spillway::sort
