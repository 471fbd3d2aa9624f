// Threads take turns reading a chunk of the files, and each parses its own.
#include <list>

#include "query/operators/field-values.h"
#include "query/operators/operator.h"
#include "sort/sequencer.h"
#include "text/chunk-reader.h"

namespace spillway::query {
namespace {

// A record may take this fraction of the budget, since operators make copies of it.
constexpr size_t kRecordShare = 32;
constexpr size_t kLeastChunkBytes = 8 << 10;

text::Dialect readDialect(PlanReader& reader) {
  text::Dialect dialect;
  dialect.format = static_cast<text::Format>(reader.index(3));
  dialect.lineEnd = reader.text();
  PlanReader::expect(!dialect.lineEnd.empty(), "a line end");
  dialect.terminator = dialect.lineEnd.back();
  dialect.trimsReturn = reader.flag();
  dialect.skipsBom = true;
  dialect.skipsBlankLines = reader.flag();
  dialect.delimiter = static_cast<char>(reader.count());
  if (const uint32_t quote = reader.count()) dialect.quote = static_cast<char>(quote);
  for (size_t left = reader.count(); left > 0; left--) dialect.header.emplace_back(reader.text());
  return dialect;
}

class FileScan final : public Node {
 public:
  explicit FileScan(PlanReader& reader)
      : Node(reader.kinds()),
        paths(reader.list([&] { return reader.text(); })),
        dialect(readDialect(reader)),
        width(reader.count()),
        columns(reader.list([&] { return FileColumn(reader); })),
        selections(1, reader.account()) {
    PlanReader::expect(columns.size() == kinds.size(), "a file's columns");
    if (dialect.format != text::Format::kJson) {
      selections[0].columns = width + 1;
      return;
    }
    for (const FileColumn& column : columns) {
      if (selections.back().paths.size() == text::JsonScanner::kMostPaths)
        selections.emplace_back();
      selections.back().paths.emplace_back(column.name);
    }
  }

  SourcePtr open(const Scope& scope) const override;

  const memory::Vector<Text> paths;
  const text::Dialect dialect;
  const uint32_t width;  // How many columns the table has.
  const memory::Vector<FileColumn> columns;
  // More than one when there are more JSON columns than one pass finds.
  memory::Vector<text::Selection> selections;
};

class FileSource final : public Source {
 public:
  FileSource(const FileScan& node, Execution& execution)
      : node(node), execution(execution), turns(execution.account, execution.cancellation) {
    const os::FileInfo first = os::File::inspect(std::string(node.paths.at(0)));
    width = node.paths.size() + first.size / kBatchBytes;
    ordered = true;
  }

  StreamPtr stream() override;

  // Begins a ticket even when there is no chunk.
  std::optional<text::Chunk> read(memory::Buffer& buffer, uint64_t& ticket) {
    std::lock_guard lock(mutex_);
    ticket = turns.begin();
    try {
      return readLocked(buffer);
    } catch (...) {
      path_ = node.paths.size();
      throw;
    }
  }

  const FileScan& node;
  Execution& execution;
  sort::Sequencer turns;

 private:
  std::optional<text::Chunk> readLocked(memory::Buffer& buffer) {
    const auto grow = [&](size_t needed) { buffer.resize(needed + needed / 4); };
    if (buffer.size() < chunkBytes_ + 16 || buffer.size() > 2 * kBatchBytes) grow(chunkBytes_ + 16);
    for (; path_ < node.paths.size(); path_++) {
      if (!reader_) {
        const text::InputSpec spec{memory::String(node.paths[path_], execution.account)};
        input_.emplace(spec, execution.account, execution.cancellation, execution.bytesRead);
        const size_t widest = std::min(execution.store->pool.account().limit() / kRecordShare,
                                       text::kMostRecordBytes);
        reader_.emplace(*input_, node.dialect, text::RecordLimit{widest, kRecordShare});
      }
      if (auto chunk =
              reader_->next(buffer, {chunkBytes_ / 2, 0, chunkBytes_, grow, chunkBytes_})) {
        const size_t recordBytes = chunk->text.size() / chunk->records;
        const size_t rows =
            std::min(kBatchRows, 4 * kBatchBytes / (16 * node.columns.size() + 1) + 1);
        chunkBytes_ = std::clamp(recordBytes * rows, kLeastChunkBytes, kBatchBytes);
        return chunk;
      }
      reader_.reset();
      input_.reset();
    }
    return std::nullopt;
  }

  std::mutex mutex_;
  size_t path_ = 0;
  size_t chunkBytes_ = kLeastChunkBytes;
  std::optional<text::Input> input_;
  std::optional<text::ChunkReader> reader_;
};

class FileStream final : public Stream {
 public:
  explicit FileStream(FileSource& source)
      : source_(source),
        node_(source.node),
        text_(source.execution.account),
        arena_(source.execution.account),
        parsers_(source.execution.account) {
    for (const text::Selection& selection : node_.selections)
      parsers_.emplace_back(node_.dialect, selection, arena_.account());
  }

  const Batch* next() override {
    std::optional<text::Chunk> chunk;
    try {
      chunk = source_.read(text_, batch_.ticket);
      if (chunk) parse(*chunk);
    } catch (const Error&) {
      // A fault on an earlier line is the one to report.
      source_.turns.awaitTurn(batch_.ticket);
      throw;
    }
    source_.turns.finish(batch_.ticket);
    return chunk ? &batch_ : nullptr;
  }

 private:
  // A delimiter that should have been quoted has moved the values into other columns.
  [[noreturn]] void failTooWide(const text::RecordParser& parser) const {
    throw parser.error(
        Code::kParse, parser.content().data(),
        "the record has more fields than the " + std::to_string(node_.width) +
            " columns. Quote the fields that hold the delimiter, or name all columns in the header",
        node_.width + 1);
  }

  void parse(const text::Chunk& chunk) {
    arena_.reset();
    const size_t count = node_.columns.size();
    ColumnBuilder* builders = arena_.allocate<ColumnBuilder>(count);
    for (size_t c = 0; c < count; c++)
      std::construct_at(builders + c, node_.kinds[c], chunk.records, arena_);

    const bool json = node_.dialect.format == text::Format::kJson;
    size_t first = 0;
    for (text::RecordParser& parser : parsers_) {
      const size_t end = json ? std::min(count, first + text::JsonScanner::kMostPaths) : count;
      parser.start(chunk);
      for (batch_.size = 0; parser.next(); batch_.size++) {
        if (!json && !parser.field(node_.width).text.empty()) failTooWide(parser);
        for (size_t c = first; c < end; c++) {
          const FileColumn& column = node_.columns[c];
          setFromField(column, parser.field(json ? c - first : column.field), parser, builders[c],
                       batch_.size, arena_);
        }
      }
      first = end;
    }
    Column* columns = arena_.allocate<Column>(count);
    for (size_t c = 0; c < count; c++) {
      columns[c] = builders[c].column();
      if (!std::memchr(columns[c].nulls, 1, batch_.size)) columns[c].nulls = nullptr;
    }
    batch_.columns = {columns, count};
  }

  FileSource& source_;
  const FileScan& node_;
  memory::Buffer text_;
  Arena arena_;
  std::list<text::RecordParser, memory::Allocator<text::RecordParser>> parsers_;
  Batch batch_;
};

SourcePtr FileScan::open(const Scope& scope) const {
  return std::make_unique<FileSource>(*this, scope.execution);
}

StreamPtr FileSource::stream() { return std::make_unique<FileStream>(*this); }

}  // namespace

NodePtr readFileScan(PlanReader& reader) { return std::make_unique<FileScan>(reader); }

}  // namespace spillway::query
