#include "query/functions/json-children.h"

#include <tuple>

#include "query/functions/characters.h"
#include "text/bytes.h"

namespace spillway::query {
namespace {

struct Member {
  Text name;
  Text whole;

  auto order() const { return std::tuple(name.size(), name, whole.data()); }
};

// The place of the quote that closes the one at `at`.
size_t stringEnd(Text json, size_t at) {
  for (at++; at < json.size() && json[at] != '"'; at++) at += json[at] == '\\';
  return at;
}

// Up to the first comma that is in no string and no brackets.
Text firstChild(Text children) {
  size_t at = 0;
  for (int64_t depth = 0; at < children.size() && (depth > 0 || children[at] != ','); at++) {
    const char c = children[at];
    depth += (c == '[' || c == '{') - (c == ']' || c == '}');
    if (c == '"') at = stringEnd(children, at);
  }
  return children.substr(0, at);
}

}  // namespace

int64_t countChildren(Text json) {
  const Text children = text::trimmed(json.substr(1, json.size() - 2));
  int64_t count = 0;
  for (size_t at = 0; at < children.size(); at += firstChild(children.substr(at)).size() + 1)
    count++;
  return count;
}

Text objectOfMembers(Text members, Arena& arena) {
  memory::Vector<Member> all(arena.account());
  for (size_t at = 0; at < members.size(); at += all.back().whole.size() + 1) {
    const Text whole = firstChild(members.substr(at));
    all.push_back({whole.substr(0, stringEnd(whole, 0)), whole});
  }
  std::ranges::sort(all, {}, &Member::order);

  TextBuilder object(arena, members.size() + all.size() + 2);
  object << '{';
  for (size_t i = 0; i < all.size(); i++) {
    if (i + 1 == all.size()) {
      object << all[i].whole;
    } else if (all[i].name != all[i + 1].name) {
      object << all[i].whole << ", ";
    }
  }
  return (object << '}').text();
}

}  // namespace spillway::query
