#include "server/convert/periods.h"

namespace sureflow {

Periods FromProto(const v1::Periods& message) {
  Periods periods{.names = {message.names().begin(), message.names().end()},
                  .hours = {message.hours().begin(), message.hours().end()},
                  .load_factors = {message.load_factors().begin(), message.load_factors().end()},
                  .clock_times = {message.clock_times().begin(), message.clock_times().end()}};
  for (const v1::PeriodColumn& column : message.columns()) {
    periods.columns.push_back(
        {.edge = column.edge(),
         .node = column.node(),
         .capacities = {column.capacities().begin(), column.capacities().end()}});
  }
  return periods;
}

v1::Periods ToProto(const Periods& periods) {
  v1::Periods message;
  message.mutable_names()->Add(periods.names.begin(), periods.names.end());
  message.mutable_hours()->Add(periods.hours.begin(), periods.hours.end());
  message.mutable_load_factors()->Add(periods.load_factors.begin(), periods.load_factors.end());
  message.mutable_clock_times()->Add(periods.clock_times.begin(), periods.clock_times.end());
  for (const PeriodColumn& column : periods.columns) {
    v1::PeriodColumn& item = *message.add_columns();
    item.set_edge(column.edge);
    item.set_node(column.node);
    item.mutable_capacities()->Add(column.capacities.begin(), column.capacities.end());
  }
  return message;
}

}  // namespace sureflow
