import './styles/index.css';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { acceptSignInLinks } from './api/token.js';
import { App } from './shell/app.js';
import { applyTheme } from './shell/theme.js';

applyTheme();
acceptSignInLinks();

createRoot(document.getElementById('root') as HTMLElement).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
