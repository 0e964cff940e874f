const login = document.querySelector('header select');
login.value = /demo-user=([\w-]+)/.exec(document.cookie)?.[1] ?? 'north-lead';
login.addEventListener('change', () => {
  document.cookie = `demo-user=${login.value}; path=/; samesite=strict`;
  location.reload();
});
