// Lists every route of a table. The controllers are generated from this list.
import { ActionType } from '../../declare/action.js';
import { hasBulkForm } from '../../definition/resolve-actions.js';
import { describeTable } from '../../operations/config.js';
import { actionForm, bulkForm, createForm, editForm } from '../../operations/form.js';
import { listGroups } from '../../operations/groups.js';
import { list, listAll, listCounts } from '../../operations/list.js';
import { listOptions } from '../../operations/options.js';
import { deleteRow, restoreRow, runCustomAction, showRow } from '../../operations/row.js';
import { createRow, updateRow } from '../../operations/save.js';
import { runBulkAction } from './bulk-routes.js';
import { importFile, template } from './import-routes.js';
import { interactive, plain } from './page-routes.js';
import type { Route } from './route.js';
import { download, events } from './stream-routes.js';

const { Detail, Edit, Delete, Create, Custom, Restore, Purge, Import } = ActionType;
const page: Route['run'] = async (call, _path, { language }) => list(call, call.addresses.own, await language());
const groups: Route['run'] = (call, { column }) => listGroups(call, column);
const save: Route['run'] = (call, { id }) => updateRow(call, id);

export const ROUTES: readonly Route[] = [
  { name: 'list', method: 'GET', path: '', takesQuery: true, run: page },
  { name: 'listByPost', method: 'POST', path: '', takesQuery: true, run: page },
  { name: 'counts', method: 'GET', path: 'counts', takesQuery: true, run: listCounts },
  { name: 'countsByPost', method: 'POST', path: 'counts', takesQuery: true, run: listCounts },
  { name: 'groups', method: 'GET', path: 'groups/:column', takesQuery: true, run: groups },
  { name: 'groupsByPost', method: 'POST', path: 'groups/:column', takesQuery: true, run: groups },
  { name: 'all', method: 'GET', path: 'all', run: listAll },
  { name: 'config', method: 'GET', path: 'config', run: (call) => describeTable(call) },
  { name: 'page', method: 'GET', path: 'page', run: interactive },
  // With these parameters, the rows would be escaped twice or turned into arrays.
  { name: 'plain', method: 'GET', path: 'plain', ignores: ['draw', 'columns'], run: plain },
  { name: 'options', method: 'GET', path: 'options/:column', run: (call, { column }) => listOptions(call, column) },
  { name: 'detail', method: 'GET', path: 'rows/:id', actions: [Detail], run: (call, { id }) => showRow(call, id) },
  {
    name: 'delete',
    method: 'DELETE',
    path: 'rows/:id',
    status: 204,
    actions: [Delete],
    run: (call, { id }) => deleteRow(call, id, Delete),
  },
  {
    name: 'restore',
    method: 'POST',
    path: 'rows/:id/restore',
    actions: [Restore],
    run: (call, { id }) => restoreRow(call, id),
  },
  {
    name: 'purge',
    method: 'DELETE',
    path: 'rows/:id/purge',
    status: 204,
    actions: [Purge],
    run: (call, { id }) => deleteRow(call, id, Purge),
  },
  {
    name: 'editForm',
    method: 'GET',
    path: 'rows/:id/edit-form',
    actions: [Edit],
    run: (call, { id }) => editForm(call, id),
  },
  { name: 'saveEditForm', method: 'POST', path: 'rows/:id/edit-form', actions: [Edit], run: save },
  { name: 'update', method: 'PATCH', path: 'rows/:id', actions: [Edit], run: save },
  { name: 'createForm', method: 'GET', path: 'create-form', actions: [Create], run: createForm },
  { name: 'create', method: 'POST', path: 'create-form', status: 201, actions: [Create], run: createRow },
  {
    name: 'customAction',
    method: 'POST',
    path: 'rows/:id/actions/:action',
    actions: [Custom],
    run: (call, { id, action }) => runCustomAction(call, id, action),
  },
  {
    name: 'bulkAction',
    method: 'POST',
    path: 'bulk/:action',
    actions: [Edit, Delete, Custom, Restore, Purge],
    only: ({ bulk }) => bulk === true,
    previews: true,
    run: runBulkAction,
  },
  {
    name: 'actionForm',
    method: 'GET',
    path: 'rows/:id/actions/:action/form',
    actions: [Custom],
    only: ({ input }) => input !== undefined,
    run: (call, { id, action }) => actionForm(call, id, action),
  },
  {
    name: 'bulkForm',
    method: 'GET',
    path: 'bulk/:action/form',
    actions: [Edit, Custom],
    only: hasBulkForm,
    run: (call, { action }) => bulkForm(call, action),
  },
  { name: 'export', method: 'GET', path: 'export', takesQuery: true, sendsFile: true, run: download },
  { name: 'exportByPost', method: 'POST', path: 'export', takesQuery: true, sendsFile: true, run: download },
  { name: 'import', method: 'POST', path: 'import', actions: [Import], takesFile: true, run: importFile },
  { name: 'importTemplate', method: 'GET', path: 'import/template', actions: [Import], sendsFile: true, run: template },
  { name: 'events', method: 'GET', path: 'events', live: true, run: events },
];
