// Lets lib/formats look at the first records of an input through the same reader as the rest.
#include "bind/exports.h"
#include "bind/memory.h"
#include "bind/plan.h"
#include "bind/values.h"
#include "text/framer.h"

namespace spillway::bind {
namespace {

// readRecords(bytes, dialect, file, most, key): the whole delimited records in `bytes`, each as its
// fields, which of them were quoted, and the offset of its end.
Napi::Value readRecords(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  const text::Dialect dialect = toDialect(info[1]);
  const size_t most = toSize(info[3]);
  text::Chunk chunk;
  chunk.file = toString(info[2]);

  memory::Account& account = *fromHandle<memory::Account>(info[4]);
  const std::string_view bytes = asText(toBytes(info[0]));
  const memory::Buffer padded(account, bytes.size());
  const std::string_view head(padded.data(), bytes.copy(padded.data(), bytes.size()));
  chunk.text = head.substr(0, text::Framer(dialect).feed(head).end);

  const text::Selection selection;
  text::RecordParser parser(dialect, selection, account);
  parser.start(chunk);
  auto records = Napi::Array::New(env);
  while (records.Length() < most && parser.next()) {
    auto fields = Napi::Array::New(env);
    std::vector<bool> quoted;
    for (const std::string& field : parser.allFields(&quoted)) {
      fields[fields.Length()] = Napi::Buffer<char>::Copy(env, field.data(), field.size());
    }
    Napi::Object record = fromCounts(env, {{"end", parser.offset() + parser.record().size()}});
    record["fields"] = fields;
    auto flags = Napi::Array::New(env, quoted.size());
    for (uint32_t i = 0; i < quoted.size(); i++) flags[i] = Napi::Boolean::New(env, quoted[i]);
    record["quoted"] = flags;
    records[records.Length()] = record;
  }
  return records;
}

}  // namespace

void exportText(Napi::Object exports) { exportFunction(exports, "readRecords", readRecords); }

}  // namespace spillway::bind
