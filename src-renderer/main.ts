import '@fontsource-variable/inter/wght.css';
import './styles/tokens.css';
import './styles/base.css';
import './styles/shared.css';
import { createPinia } from 'pinia';
import { createApp } from 'vue';
import AppFrame from './frame/AppFrame.vue';

createApp(AppFrame).use(createPinia()).mount('#app');
