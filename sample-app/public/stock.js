new DataTable('#towns', {
  serverSide: true,
  ajax: { url: '/datatables/towns', type: 'POST', submitAs: 'json', contentType: 'application/json' },
  columns: [
    { data: 'name', title: 'Name', type: 'string' },
    { data: 'postalCode', title: 'Postal code', type: 'string' },
    { data: 'department.label', title: 'Department', type: 'string' },
    { data: 'region', title: 'Region', type: 'string' },
    { data: 'population', title: 'Population', type: 'num' },
  ],
  columnControl: [
    { target: 0, content: ['order'] },
    { target: 1, content: ['search'] },
  ],
  ordering: { indicators: false, handler: false },
  layout: { top1: 'searchBuilder' },
});
